<?xml version="1.0" encoding="UTF-8"?>
<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">
  <command>
    <update>
      <host:update xmlns:host="urn:ietf:params:xml:ns:host-1.0">
        <host:name>oven.bakery.example</host:name>
        <host:add>
          <host:addr ip="v6">2001:db8::53</host:addr>
        </host:add>
        <host:rem>
          <host:addr>192.0.2.53</host:addr>
        </host:rem>
      </host:update>
    </update>
    <clTRID>shop-5</clTRID>
  </command>
</epp>
