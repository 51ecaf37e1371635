<?xml version="1.0" encoding="UTF-8"?>
<epp xmlns="urn:ietf:params:xml:ns:epp-1.0">
  <command>
    <create>
      <contact:create xmlns:contact="urn:ietf:params:xml:ns:contact-1.0">
        <contact:id>holder-1</contact:id>
        <contact:postalInfo type="loc">
          <contact:name>Geschäftsführung</contact:name>
          <contact:org>Beispielbäckerei</contact:org>
          <contact:addr>
            <contact:street>Beispielstraße 1</contact:street>
            <contact:city>Köln</contact:city>
            <contact:pc>50667</contact:pc>
            <contact:cc>DE</contact:cc>
          </contact:addr>
        </contact:postalInfo>
        <contact:voice x="12">+49.2215550100</contact:voice>
        <contact:email>office@bakery.example</contact:email>
        <contact:authInfo>
          <contact:pw>pumpernickel-9</contact:pw>
        </contact:authInfo>
        <contact:disclose flag="0">
          <contact:addr type="loc"/>
          <contact:voice/>
        </contact:disclose>
      </contact:create>
    </create>
    <clTRID>shop-8</clTRID>
  </command>
</epp>
