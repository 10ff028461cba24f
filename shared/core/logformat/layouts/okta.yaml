name: Okta System Log
advice: Export the System Log with the event type user.session.start among it.
recognise:
  - has: [eventType, outcome.result, actor.id | actor.alternateId]
  - has: [eventType, published, uuid, actor.id]
provider_devices: true
columns:
  time: published | timestamp
  event: eventType
  success: outcome.result
  record_id: uuid
  user_id: actor.id
  typed_name: actor.alternateId
  session: authenticationContext.externalSessionId
  device_id: debugContext.debugData.dtHash
  ip_address: client.ipAddress | client.ip
  user_agent: client.userAgent.rawUserAgent
  country: client.geographicalContext.country
  region: client.geographicalContext.state
  city: client.geographicalContext.city
  latitude: client.geographicalContext.geolocation.lat
  longitude: client.geographicalContext.geolocation.lon
  asn: securityContext.asNumber
  isp: securityContext.isp
  anonymous: securityContext.isProxy
rules:
  - {is: login, when: {$event: user.session.start, $success: [SUCCESS, ALLOW]}}
  - {is: failure, when: {$event: user.session.start, $success: [FAILURE, DENY]}}
  - {is: ignored, when: {$event: user.session.start, $success: [CHALLENGE, SKIPPED, UNKNOWN, ABANDONED, UNANSWERED, DEFERRED, RATE_LIMIT]}}
  - {is: unsure, when: {$event: user.session.start}}
  # Identity Engine treats the password as one of the factors.
  - {is: failure, when: {$event: user.authentication.auth_via_mfa, $success: FAILURE, debugContext.debugData.factor: PASSWORD_AS_FACTOR}}
  - {is: logout, when: {$event: user.session.end, $success: SUCCESS}}
  - is: ending
    when:
      $event: [user.account.update_password, user.account.reset_password, user.lifecycle.suspend, user.lifecycle.deactivate,
        user.lifecycle.delete.initiated, user.lifecycle.delete.completed]
      $success: SUCCESS
    # The actor may be an administrator. Among the targets, a user's id starts with 00u.
    columns: {user_id: 'target.id ~ (?m)^(00u.*)$ | target.id ~ ^(.+)$ | target0.id'}
