# These records name the user only by address.
name: Google Workspace logins in Cloud Logging
recognise:
  - has: [protoPayload.serviceName, protoPayload.methodName]
    when: {protoPayload.serviceName: login.googleapis.com}
columns:
  time: timestamp
  event: protoPayload.methodName
  record_id: insertId
  user_id: protoPayload.authenticationInfo.principalEmail
  ip_address: protoPayload.requestMetadata.callerIp
rules:
  - {is: login, when: {$event: google.login.LoginService.loginSuccess}}
  - {is: failure, when: {$event: google.login.LoginService.loginFailure}}
  - {is: logout, when: {$event: google.login.LoginService.logout}}
