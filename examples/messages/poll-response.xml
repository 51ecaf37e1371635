<?xml version="1.0" encoding="UTF-8"?>
<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">
  <response>
    <result code="1301">
      <msg>Command completed successfully; ack to dequeue</msg>
    </result>
    <msgQ count="2" id="q-881">
      <qDate>2030-03-01T08:00:00.0Z</qDate>
      <msg>Transfer requested.</msg>
    </msgQ>
    <resData>
      <domain:trnData xmlns:domain="urn:ietf:params:xml:ns:domain-1.0">
        <domain:name>bakery.example</domain:name>
        <domain:trStatus>pending</domain:trStatus>
        <domain:reID>rival</domain:reID>
        <domain:reDate>2030-03-01T08:00:00.0Z</domain:reDate>
        <domain:acID>shop</domain:acID>
        <domain:acDate>2030-03-06T08:00:00.0Z</domain:acDate>
        <domain:exDate>2033-01-31T09:00:05.0Z</domain:exDate>
      </domain:trnData>
    </resData>
    <trID>
      <clTRID>shop-6</clTRID>
      <svTRID>reg-706</svTRID>
    </trID>
  </response>
</epp>
