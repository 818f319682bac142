<?xml version="1.0" encoding="UTF-8"?>
<premis xmlns="http://www.loc.gov/premis/v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0">
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/box/squares.cdt/squares.cdt</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>abbbcdd664a1c28e96ce755d56df60f221f3a7a4b812a8c56aa84960cdd2a8dd</messageDigest>
   </fixity>
   <size>577</size>
   <format>
    <formatDesignation>
     <formatName>CDT cassette image</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/box/squares.cdt/squares.cdt</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/box/squares.cdt/SQUARES.BAS</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>cfd7ebbc921d325ed09ee78fb5eca24cf036620ca9ca95793353338c20de508a</messageDigest>
   </fixity>
   <size>42</size>
   <format>
    <formatDesignation>
     <formatName>ascii</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/box/squares.cdt/SQUARES.BAS</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/box/squares.cdt/SQUARES.BAS.txt</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>f5f1e23e48a073a9b53ce6eef31e5e79246857e4fa0e614e3dad3eb173d1e2e0</messageDigest>
   </fixity>
   <size>39</size>
   <format>
    <formatDesignation>
     <formatName>UTF-8 text</formatName>
    </formatDesignation>
    <formatRegistry>
     <formatRegistryName>PRONOM</formatRegistryName>
     <formatRegistryKey>x-fmt/111</formatRegistryKey>
    </formatRegistry>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/box/squares.cdt/SQUARES.BAS.txt</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/box/table.txt.gz/table.txt.gz</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>112ef0a3b4a80dae1bd315608792667e3d90181d3f1bfd4113882e9aa2352f77</messageDigest>
   </fixity>
   <size>699</size>
   <format>
    <formatDesignation>
     <formatName>gzip file</formatName>
    </formatDesignation>
    <formatRegistry>
     <formatRegistryName>PRONOM</formatRegistryName>
     <formatRegistryKey>x-fmt/266</formatRegistryKey>
    </formatRegistry>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/box/table.txt.gz/table.txt.gz</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/box/table.txt.gz/table.txt</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>3cdf19a1bfa657bae3141ce9bd0ac4accf8167087fb9d8807f562c48434ff9ef</messageDigest>
   </fixity>
   <size>5892</size>
   <format>
    <formatDesignation>
     <formatName>plain text</formatName>
    </formatDesignation>
    <formatRegistry>
     <formatRegistryName>PRONOM</formatRegistryName>
     <formatRegistryKey>x-fmt/111</formatRegistryKey>
    </formatRegistry>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/box/table.txt.gz/table.txt</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/note.txt/note.txt</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>35206490f98117cf36a719bd3d5bf90e96e281b063ebc09fc46473332a34f05f</messageDigest>
   </fixity>
   <size>20</size>
   <format>
    <formatDesignation>
     <formatName>plain text</formatName>
    </formatDesignation>
    <formatRegistry>
     <formatRegistryName>PRONOM</formatRegistryName>
     <formatRegistryKey>x-fmt/111</formatRegistryKey>
    </formatRegistry>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/note.txt/note.txt</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.aws/squares.aws</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>61140bc6b201e1632d55bc6102896122d7a50d61a5fd12265d7ea51872e10708</messageDigest>
   </fixity>
   <size>1180</size>
   <format>
    <formatDesignation>
     <formatName>AWS tape image</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.aws/squares.aws</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.aws/SQUARES.TXT</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>5a6bea26800593df1cb340fe8d99b9313538168b8bafb161b0f5957e777f631d</messageDigest>
   </fixity>
   <size>720</size>
   <format>
    <formatDesignation>
     <formatName>data set</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.aws/SQUARES.TXT</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.aws/SQUARES.TXT.txt</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>4e90478ee876c9d119d8f6d3d8cde93e7873776356865b1d7bfbdba868a4f756</messageDigest>
   </fixity>
   <size>178</size>
   <format>
    <formatDesignation>
     <formatName>UTF-8 text</formatName>
    </formatDesignation>
    <formatRegistry>
     <formatRegistryName>PRONOM</formatRegistryName>
     <formatRegistryKey>x-fmt/111</formatRegistryKey>
    </formatRegistry>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.aws/SQUARES.TXT.txt</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.aws/SQUARES.TXT.png</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>3a0d898055370d282bdf178ec64eea68974be7ea2064b4c32bde702af12be06f</messageDigest>
   </fixity>
   <size>27770</size>
   <format>
    <formatDesignation>
     <formatName>PNG picture</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.aws/SQUARES.TXT.png</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.crd/squares.crd</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>7c1f4975fcef35393b67f7e1735b1f4df2987b32b1e7c3128f1bebfd0b9fc626</messageDigest>
   </fixity>
   <size>1440</size>
   <format>
    <formatDesignation>
     <formatName>card deck in IBM 1130 column binary</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.crd/squares.crd</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.crd/squares.crd.txt</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>4e90478ee876c9d119d8f6d3d8cde93e7873776356865b1d7bfbdba868a4f756</messageDigest>
   </fixity>
   <size>178</size>
   <format>
    <formatDesignation>
     <formatName>UTF-8 text</formatName>
    </formatDesignation>
    <formatRegistry>
     <formatRegistryName>PRONOM</formatRegistryName>
     <formatRegistryKey>x-fmt/111</formatRegistryKey>
    </formatRegistry>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.crd/squares.crd.txt</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.crd/squares.crd.png</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>3a0d898055370d282bdf178ec64eea68974be7ea2064b4c32bde702af12be06f</messageDigest>
   </fixity>
   <size>27770</size>
   <format>
    <formatDesignation>
     <formatName>PNG picture</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.crd/squares.crd.png</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.ptp/squares.ptp</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>5e1fbfd3dd55b26572268264b026ebcdc859a29c574b35e5a344bd9425df631f</messageDigest>
   </fixity>
   <size>254</size>
   <format>
    <formatDesignation>
     <formatName>paper tape, a byte for each frame</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.ptp/squares.ptp</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.ptp/squares.ptp.txt</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>4e90478ee876c9d119d8f6d3d8cde93e7873776356865b1d7bfbdba868a4f756</messageDigest>
   </fixity>
   <size>178</size>
   <format>
    <formatDesignation>
     <formatName>UTF-8 text</formatName>
    </formatDesignation>
    <formatRegistry>
     <formatRegistryName>PRONOM</formatRegistryName>
     <formatRegistryKey>x-fmt/111</formatRegistryKey>
    </formatRegistry>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.ptp/squares.ptp.txt</originalName>
 </object>
 <object xsi:type="file">
  <objectIdentifier>
   <objectIdentifierType>local</objectIdentifierType>
   <objectIdentifierValue>files/gift/squares.ptp/squares.ptp.png</objectIdentifierValue>
  </objectIdentifier>
  <objectCharacteristics>
   <fixity>
    <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
    <messageDigest>c0c4f700dd8e49ee6bd7c4830a46aa8625dbf49e0448477cb270c344c7f63f18</messageDigest>
   </fixity>
   <size>16359</size>
   <format>
    <formatDesignation>
     <formatName>PNG picture</formatName>
    </formatDesignation>
   </format>
  </objectCharacteristics>
  <originalName>files/gift/squares.ptp/squares.ptp.png</originalName>
 </object>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-1</eventIdentifierValue>
  </eventIdentifier>
  <eventType>ingestion</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>read from gift/box/squares.cdt</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/squares.cdt/squares.cdt</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-2</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>cdt: signature `ZXTape!`</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/squares.cdt/squares.cdt</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-3</eventIdentifierValue>
  </eventIdentifier>
  <eventType>unpacking</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>the member named SQUARES.BAS</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/squares.cdt/squares.cdt</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/squares.cdt/SQUARES.BAS</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-4</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>ascii: listed so in the CDT cassette image</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/squares.cdt/SQUARES.BAS</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-5</eventIdentifierValue>
  </eventIdentifier>
  <eventType>normalization</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>decoded to UTF-8 from cpc</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/squares.cdt/SQUARES.BAS</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/squares.cdt/SQUARES.BAS.txt</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-6</eventIdentifierValue>
  </eventIdentifier>
  <eventType>ingestion</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>read from gift/box/table.txt.gz</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/table.txt.gz/table.txt.gz</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-7</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>gzip: gzip signature</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/table.txt.gz/table.txt.gz</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-8</eventIdentifierValue>
  </eventIdentifier>
  <eventType>unpacking</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>the member named table.txt</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/table.txt.gz/table.txt.gz</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/table.txt.gz/table.txt</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-9</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>text: reads as UTF-8</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/box/table.txt.gz/table.txt</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-10</eventIdentifierValue>
  </eventIdentifier>
  <eventType>ingestion</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>read from gift/note.txt</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/note.txt/note.txt</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-11</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>text: reads as UTF-8</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/note.txt/note.txt</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-12</eventIdentifierValue>
  </eventIdentifier>
  <eventType>ingestion</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>read from gift/squares.aws</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/squares.aws</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-13</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>aws: a chain of 10 chunk headers, each with the length of the one before</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/squares.aws</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-14</eventIdentifierValue>
  </eventIdentifier>
  <eventType>unpacking</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>the member named SQUARES.TXT</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/squares.aws</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/SQUARES.TXT</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-15</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>data set: listed so in the AWS tape image</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/SQUARES.TXT</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-16</eventIdentifierValue>
  </eventIdentifier>
  <eventType>normalization</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>decoded to UTF-8 from 037</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/SQUARES.TXT</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/SQUARES.TXT.txt</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-17</eventIdentifierValue>
  </eventIdentifier>
  <eventType>creation</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>drawn as a picture</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/SQUARES.TXT</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.aws/SQUARES.TXT.png</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-18</eventIdentifierValue>
  </eventIdentifier>
  <eventType>ingestion</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>read from gift/squares.crd</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.crd/squares.crd</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-19</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>crd: whole cards of 160 bytes, with the four spare bits of each column clear</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.crd/squares.crd</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-20</eventIdentifierValue>
  </eventIdentifier>
  <eventType>normalization</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>decoded to UTF-8 from 029</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.crd/squares.crd</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.crd/squares.crd.txt</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-21</eventIdentifierValue>
  </eventIdentifier>
  <eventType>creation</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>drawn as a picture</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.crd/squares.crd</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.crd/squares.crd.png</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-22</eventIdentifierValue>
  </eventIdentifier>
  <eventType>ingestion</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>read from gift/squares.ptp</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>warning</eventOutcome>
   <eventOutcomeDetail>
    <eventOutcomeDetailNote>warning: read as ita2 (the content cannot tell); ita2-us would give &quot; for +, ; for = (--codepage settles it)</eventOutcomeDetailNote>
   </eventOutcomeDetail>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.ptp/squares.ptp</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-23</eventIdentifierValue>
  </eventIdentifier>
  <eventType>format identification</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>papertape: 5 tracks that read as ita2, normal bit order, forward</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>success</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.ptp/squares.ptp</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-24</eventIdentifierValue>
  </eventIdentifier>
  <eventType>normalization</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>decoded to UTF-8 from ita2</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>warning</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.ptp/squares.ptp</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.ptp/squares.ptp.txt</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <event>
  <eventIdentifier>
   <eventIdentifierType>local</eventIdentifierType>
   <eventIdentifierValue>event-25</eventIdentifierValue>
  </eventIdentifier>
  <eventType>creation</eventType>
  <eventDateTime>2026-12-23T04:26:40Z</eventDateTime>
  <eventDetailInformation>
   <eventDetail>drawn as a picture</eventDetail>
  </eventDetailInformation>
  <eventOutcomeInformation>
   <eventOutcome>warning</eventOutcome>
  </eventOutcomeInformation>
  <linkingAgentIdentifier>
   <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
   <linkingAgentIdentifierValue>Lochwerk 0.1.0</linkingAgentIdentifierValue>
   <linkingAgentRole>executing program</linkingAgentRole>
  </linkingAgentIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.ptp/squares.ptp</linkingObjectIdentifierValue>
   <linkingObjectRole>source</linkingObjectRole>
  </linkingObjectIdentifier>
  <linkingObjectIdentifier>
   <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
   <linkingObjectIdentifierValue>files/gift/squares.ptp/squares.ptp.png</linkingObjectIdentifierValue>
   <linkingObjectRole>outcome</linkingObjectRole>
  </linkingObjectIdentifier>
 </event>
 <agent>
  <agentIdentifier>
   <agentIdentifierType>local</agentIdentifierType>
   <agentIdentifierValue>Lochwerk 0.1.0</agentIdentifierValue>
  </agentIdentifier>
  <agentName>Lochwerk</agentName>
  <agentType>software</agentType>
  <agentVersion>0.1.0</agentVersion>
 </agent>
</premis>
