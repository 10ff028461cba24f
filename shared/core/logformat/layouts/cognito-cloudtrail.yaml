name: Cognito in CloudTrail
advice: >-
  A login is an InitiateAuth or RespondToAuthChallenge that returned tokens, so export whole records as JSON. For
  sign-ins on the hosted pages, export the user pool's activity log (userAuthEvents, on the Plus plan).
recognise:
  - has: [eventSource, eventName, eventTime, sourceIPAddress]
utc: true
columns:
  time: eventTime
  event: eventName
  record_id: eventID
  user_id: additionalEventData.sub
  ip_address: sourceIPAddress
  user_agent: userAgent
rules:
  - {is: ignored, as: token refresh, when: {requestParameters.authFlow: [REFRESH_TOKEN, REFRESH_TOKEN_AUTH]}}
  - {is: ignored, as: token refresh, when: {errorMessage: ~refresh token}}
  # AWS documents no outcome for these, and its examples of the pages' records have no additionalEventData.sub.
  # Token_POST may come from the team's own server.
  - is: unsure
    when:
      $event: [CognitoAuthentication, Login_POST, login_passkey_POST, login_continue_POST, verifyCode_POST, OAuth2Response_GET,
        OAuth2Response_POST, SAML2Response_POST, Beta_SAML2Response_POST]
    why: >-
      this is a sign-in on Cognito's hosted pages, and CloudTrail does not reliably say who got in. Export the user pool's
      activity log (userAuthEvents, on the Plus plan), or your application's own log of logins
  - is: failure
    when:
      $event: &direct [InitiateAuth, RespondToAuthChallenge]
      errorCode: &refused [NotAuthorizedException, UserNotFoundException, CodeMismatchException, ExpiredCodeException]
  # The address and agent of an Admin call are those of the team's own server.
  - is: failure
    when: {$event: &admin [AdminInitiateAuth, AdminRespondToAuthChallenge], errorCode: *refused}
    columns: &server {ip_address: requestParameters.contextData.ipAddress, user_agent: ""}
  - {is: ignored, when: {errorCode: "*"}}
  - is: login
    when:
      $event: *direct
      &tokens responseElements.authenticationResult.accessToken | responseElements.authenticationResult.tokenType | responseElements.authenticationResult: "*"
  - {is: login, when: {$event: *admin, *tokens : "*"}, columns: *server}
  - is: ending
    when:
      eventSource: cognito-idp.amazonaws.com
      $event: [ChangePassword, ConfirmForgotPassword, AdminSetUserPassword, AdminResetUserPassword, AdminDisableUser, AdminDeleteUser, DeleteUser]
