name: Google Workspace login activity
advice: Export the Reports API's activities for the application login.
recognise:
  - has: [id.time, id.applicationName, actor.profileId | actor.email | actor.key | actor.callerType]
columns:
  time: id.time
  event: events.name | event.name | name
  record_id: id.uniqueQualifier
  user_id: actor.profileId
  typed_name: actor.email
  ip_address: ipAddress
  country: networkInfo.regionCode
rules:
  # The application saml has the same event names, for signing in to other services.
  - {is: ignored, as: another application, when: {id.applicationName: saml}}
  - {is: login, when: {$event: login_success}}
  - {is: failure, when: {$event: login_failure}}
  - {is: logout, when: {$event: logout}}
  - {is: ending, when: {$event: password_edit}}
