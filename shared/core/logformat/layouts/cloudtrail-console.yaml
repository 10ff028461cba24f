name: AWS console sign-ins in CloudTrail
recognise:
  - has: [eventName, eventTime, responseElements.ConsoleLogin]
# A whole trail also holds the team's own sign-ins to AWS, and those of the user pool come first.
fallback: true
utc: true
columns:
  time: eventTime
  event: eventName
  success: responseElements.ConsoleLogin
  record_id: eventID
  user_id: userIdentity.principalId | userIdentity.arn | userIdentity.userName
  ip_address: sourceIPAddress
  user_agent: userAgent
rules:
  - {is: login, when: {$event: ConsoleLogin, $success: Success}}
  - {is: failure, when: {$event: ConsoleLogin, $success: Failure}}
  - {is: unsure, when: {$event: ConsoleLogin}}
