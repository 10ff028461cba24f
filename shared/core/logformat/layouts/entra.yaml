name: Entra ID sign-ins
advice: Export the interactive user sign-ins. Token refreshes and service principals are no logins.
recognise:
  - has: [userId, status.errorCode]
    when: {userPrincipalName | appDisplayName | appId | createdDateTime: "*"}
  - has: [ResultType, UserPrincipalName | AppDisplayName]
  - has: [Sign-in error code, Status, User ID | Username]
  - has: [CreatedDateTime, UserPrincipalName, AppDisplayName, Status]
  - has: [AccountObjectId, AccountUpn, ErrorCode, LogonType] # Defender's table
provider_devices: true
columns:
  time: createdDateTime | CreatedDateTime [UTC] | Date (UTC) | TimeGenerated | TimeGenerated [UTC] | time | Date | TimeGenerated [Local Time] | Timestamp
  event: category
  success: status.errorCode | ResultType | Sign-in error code | ErrorCode | Status
  record_id: id | Request ID
  user_id: userId | AccountObjectId
  typed_name: userPrincipalName | Username | AccountUpn
  session: sessionId
  device_id: deviceDetail.deviceId ~ ^([\w-]+)$ | Device ID ~ ^([\w-]+)$
  ip_address: ipAddress | callerIpAddress
  user_agent: userAgent
  browser: deviceDetail.browser | Browser
  os: deviceDetail.operatingSystem | Operating System
  country: location.countryOrRegion | LocationDetails.countryOrRegion | Location ~ (?:^|, *)([A-Za-z]{2})$ | Country
  region: location.state | LocationDetails.state | Location ~ , *([^,]*),[^,]*$
  city: location.city | LocationDetails.city | Location ~ ^([^,]*),
  latitude: location.geoCoordinates.latitude | LocationDetails.geoCoordinates.latitude
  longitude: location.geoCoordinates.longitude | LocationDetails.geoCoordinates.longitude
  asn: autonomousSystemNumber
rules:
  - {is: ignored, when: {category | LogonType | Type: "~NonInteractive|ServicePrincipal|ManagedIdentity|Audit|Provisioning|Risk"}}
  - {is: ignored, as: not interactive, when: {isInteractive: false}}
  - {is: ignored, as: not interactive, when: {signInEventTypes: [nonInteractiveUser, servicePrincipal, managedIdentity]}}
  - {is: ignored, as: not interactive, when: {isInteractive: "", incomingTokenType: refreshToken}}
  - {is: ignored, as: without a user, when: {$user_id: "", $typed_name: ""}}
  - {is: ignored, as: interrupted, when: {Status: Interrupted}}
  # These codes ask for one more step, or say that a session has lapsed.
  - is: ignored
    as: interrupted
    when:
      $success: [16000, 16001, 16003, 50055, 50058, 50072, 50074, 50076, 50078, 50079, 50089, 50097, 50125, 50127, 50129, 50132, 50133, 50140,
        50143, 50144, 50158, 50173, 50199, 50203, 51006, 52004, 65001, 70043, 70044, 81010, 81012, 90094, 90095, 502031, 700082]
  - {is: failure, when: {Status: Failure}}
  - {is: login, when: {$success: [0, Success]}}
  - {is: failure, when: {$success: '~^[1-9]\d{3,}(\.0+)?$'}}
  - is: unsure
    when: {$success: '~^(Microsoft\.|class )'}
    why: Export-Csv wrote the name of a type in place of the sign-in's status. Export with ConvertTo-Json -Depth 5
  - {is: unsure}
