<?xml version="1.0" encoding="UTF-8"?>
<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">
  <command>
    <create>
      <domain:create xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>bakery.example</domain:name>
        <domain:period unit="y">2</domain:period>
        <domain:ns>
          <domain:hostObj>ns1.dns.example</domain:hostObj>
          <domain:hostObj>ns2.dns.example</domain:hostObj>
        </domain:ns>
        <domain:registrant>holder-1</domain:registrant>
        <domain:contact type="admin">office-1</domain:contact>
        <domain:contact type="tech">noc-1</domain:contact>
        <domain:authInfo>
          <domain:pw>rye&amp;wheat-42</domain:pw>
        </domain:authInfo>
      </domain:create>
    </create>
    <clTRID>shop-3</clTRID>
  </command>
</epp>
