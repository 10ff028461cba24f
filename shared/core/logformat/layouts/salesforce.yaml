name: Salesforce login event log
recognise:
  - has: [EVENT_TYPE, LOGIN_STATUS, TIMESTAMP_DERIVED]
columns:
  time: TIMESTAMP_DERIVED
  event: EVENT_TYPE
  success: LOGIN_STATUS
  user_id: USER_ID_DERIVED | USER_ID
  typed_name: USER_NAME
  session: LOGIN_KEY
  ip_address: SOURCE_IP | CLIENT_IP
  user_agent: BROWSER_TYPE
rules:
  - {is: login, when: {$event: Login, $success: LOGIN_NO_ERROR}}
  - {is: failure, when: {$event: Login, $success: ~^LOGIN_ERROR_}}
  - {is: logout, when: {$event: Logout}}
  - {is: unsure, when: {$success: LOGIN_NO_ERROR}}
