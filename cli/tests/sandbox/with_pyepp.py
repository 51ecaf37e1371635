"""Holds two sessions through pyepp with the sandbox that runs it, and keeps each reply before a NUL."""

import os
import sys
from datetime import date
from urllib.request import ProxyHandler, build_opener

from pyepp import (
    AddressData, Contact, ContactData, DigestTypeEnum, DNSSECAlgorithm, Domain, DomainData, DSRecordData,
    EppCommunicator, EppResultData, Host, HostData, IPAddressData, Poll, PostalInfoData,
)

SECRET = "Rye-and-Wheat-42-Barley!"
# pyepp has no setting for a CA, and takes OpenSSL's.
os.environ["SSL_CERT_FILE"] = os.environ["EPP_CA_FILE"]
replies = open(sys.argv[1], "wb", buffering=0)


class Recording(EppCommunicator):
    def _read(self) -> bytes:
        reply = super()._read()
        replies.write(reply + b"\0")
        return reply


def log_in(client: str) -> EppCommunicator:
    session = Recording(os.environ["EPP_HOST"], os.environ["EPP_PORT"])
    session.connect()
    session.login(client, "open-sesame", ["rgp-1.0"])
    return session


def expect(code: int, result: EppResultData) -> EppResultData:
    assert result.code == code, result.raw_response
    return result


def control(path: str, body: bytes = b"") -> str:
    with build_opener(ProxyHandler({})).open(os.environ["EPP_CONTROL_URL"] + path, body) as response:
        return response.read().decode().strip()


epp = log_in("python")
contacts = Contact(epp)
domains = Domain(epp)
hosts = Host(epp)

address = AddressData(street_1="1 Mill Lane", city="Town", country_code="GB", postal_code="1")
postal = PostalInfoData(name="The bakery", address=address)
expect(1000, contacts.create(ContactData("c-100", "a@bakery.example", postal, phone="+44.1234", password=SECRET)))
assert not contacts.check(["c-100"]).result_data["c-100"]["avail"]
expect(1000, contacts.update(ContactData("c-100", email="b@bakery.example")))
assert contacts.info("c-100").result_data.email == "b@bakery.example"

expect(1000, hosts.create(HostData("ns1.example.net")))
assert domains.check(["rye.example"]).result_data["rye.example"]["avail"]
signer = DSRecordData(12345, DNSSECAlgorithm(13).value, DigestTypeEnum(2).value, "AB" * 32)
rye = DomainData("rye.example", 2, "c-100", "c-100", "c-100", host=["ns1.example.net"], password=SECRET, dns_sec=[signer])
expect(1000, domains.create(rye))
expect(2302, domains.create(rye))
info = expect(1000, domains.info("rye.example")).result_data
assert (info.registrant, info.host) == ("c-100", ["ns1.example.net"]), info
assert info.dns_sec, info
expect(1000, domains.renew("rye.example", date.fromisoformat(info.expiry_date[:10])))

expect(1000, hosts.create(HostData("ns1.rye.example", [IPAddressData("192.0.2.1", "v4")])))
expect(1000, hosts.update("ns1.rye.example", add_ip_address=[IPAddressData("2001:db8::1", "v6")]))
assert len(hosts.info("ns1.rye.example").result_data.address) == 2
expect(1000, hosts.delete("ns1.rye.example"))
expect(2305, contacts.delete("c-100"))

# Past the grace periods, a deleted domain can be restored.
control("/clock?advance=P10D")
expect(1001, domains.delete("rye.example"))
expect(1000, domains.restore("rye.example"))

notice = control("/notices?client=python", b"The oven is hot")
# pyepp fails on acknowledging a queue's last notice, whose response has no `msgQ` (RFC 5730 2.6).
control("/notices?client=python", b"The bread is done")
assert b"The oven is hot" in expect(1301, Poll(epp).request()).raw_response
expect(1000, Poll(epp).acknowledge(notice))

# A transfer that nobody answers is approved in time.
expect(1000, domains.create(DomainData("oat.example", 1, "c-100", "c-100", "c-100", password=SECRET)))
gaining = log_in("gaining")
expect(1001, Domain(gaining).transfer("oat.example", SECRET))
expect(1301, Poll(epp).request())
control("/clock?advance=P6D")
assert Domain(gaining).info("oat.example").result_data.sponsoring_client_id == "gaining"

assert b"greeting" in epp.hello()
expect(1500, gaining.logout())
expect(1500, epp.logout())
