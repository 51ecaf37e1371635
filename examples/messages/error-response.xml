<?xml version="1.0" encoding="UTF-8"?>
<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">
  <response>
    <result code="2306">
      <msg>Parameter value policy error</msg>
      <extValue>
        <value>
          <domain:period xmlns:domain="urn:ietf:params:xml:ns:domain-1.0" unit="y">50</domain:period>
        </value>
        <reason>Ten years at most</reason>
      </extValue>
    </result>
    <trID>
      <clTRID>shop-7</clTRID>
      <svTRID>reg-707</svTRID>
    </trID>
  </response>
</epp>
