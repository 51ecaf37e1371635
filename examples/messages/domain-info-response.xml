<?xml version="1.0" encoding="UTF-8"?>
<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">
  <response>
    <result code="1000">
      <msg>Command completed successfully</msg>
    </result>
    <resData>
      <domain:infData xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>bakery.example</domain:name>
        <domain:roid>D40417_SANDBOX-EX</domain:roid>
        <domain:status s="clientDeleteProhibited"/>
        <domain:status s="clientTransferProhibited"/>
        <domain:registrant>holder-1</domain:registrant>
        <domain:contact type="admin">office-1</domain:contact>
        <domain:contact type="tech">noc-1</domain:contact>
        <domain:contact type="billing">office-1</domain:contact>
        <domain:ns>
          <domain:hostObj>ns1.dns.example</domain:hostObj>
          <domain:hostObj>ns2.dns.example</domain:hostObj>
        </domain:ns>
        <domain:host>oven.bakery.example</domain:host>
        <domain:host>till.bakery.example</domain:host>
        <domain:clID>shop</domain:clID>
        <domain:crID>shop</domain:crID>
        <domain:crDate>2030-01-31T09:00:05.0Z</domain:crDate>
        <domain:upID>shop</domain:upID>
        <domain:upDate>2030-02-01T14:30:00.0Z</domain:upDate>
        <domain:exDate>2032-01-31T09:00:05.0Z</domain:exDate>
        <domain:authInfo>
          <domain:pw>sourdough-77</domain:pw>
        </domain:authInfo>
      </domain:infData>
    </resData>
    <trID>
      <clTRID>shop-4</clTRID>
      <svTRID>reg-704</svTRID>
    </trID>
  </response>
</epp>
