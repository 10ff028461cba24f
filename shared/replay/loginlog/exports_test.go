package loginlog

import (
	"fmt"
	"strings"
	"testing"

	"sessionguard/shared/core/logformat"
)

const (
	trailRecord = `{"eventTime":"@","eventID":"@","eventSource":"cognito-idp.amazonaws.com","eventName":"$1","sourceIPAddress":"192.0.2.1","additionalEventData":{"sub":"u1"},$2}`
	trailLogin  = `InitiateAuth "responseElements":{"authenticationResult":{"accessToken":"HIDDEN"}}`
	trailFailed = `InitiateAuth "errorCode":"NotAuthorizedException"`
)

// Each file, which is made up, has a failure and then a login of u1 from 192.0.2.1, and no other.
func TestAProvidersLogIsReadAsOtherToolsExportIt(t *testing.T) {
	const keycloak = `@ WARN  [org.keycloak.events] (thread-1) type=$1, realmId=r, userId=u1, ipAddress=192.0.2.1`
	const console = `{"eventTime":"@","eventName":"$1","userIdentity":{"principalId":"staff"},"responseElements":{"ConsoleLogin":"Success"}}`
	overlapping := lines(`{"date":"@","type":"$1","log_id":"@","user_id":"u1","ip":"192.0.2.1","session_id":"s"}`, "fp", "s")
	for name, file := range map[string]string{
		"Auth0: Sentinel":                      "event_date,EventType,LogId,ActorUserId,SrcIpAddr,Type\n" + lines("@,$1,@,u1,192.0.2.1,Auth0Logs_CL", "fp", "s", "ss"),
		"Auth0: an envelope with its own type": lines(`{"eventType":"log","data":{"date":"@","type":"$1","user_id":"u1","ip":"192.0.2.1"}}`, "fp", "s"),
		"Auth0: exports that overlap":          overlapping + "\n" + overlapping,
		"Okta: Sentinel":                       "published_t,eventType_s,outcome_result_s,actor_id_s,client_ipAddress_s\n" + lines("@,user.session.start,$1,u1,192.0.2.1", "FAILURE", "SUCCESS"),
		"Entra: Defender": "Timestamp,LogonType,ErrorCode,AccountObjectId,AccountUpn,IPAddress\n" +
			lines("@,$1,$2,u1,pat,192.0.2.1", "interactiveUser 50126", "interactiveUser 0", "nonInteractiveUser 0"),
		"Google: GAM": "name,actor.profileId,id.applicationName,id.time,ipAddress,type\n" + lines("$1,u1,login,@,192.0.2.1,login", "login_failure", "login_success", "login_challenge"),
		"Google: Cloud Logging": lines(`{"timestamp":"@","protoPayload":{"serviceName":"login.googleapis.com","methodName":"google.login.LoginService.$1",`+
			`"authenticationInfo":{"principalEmail":"u1"},"requestMetadata":{"callerIp":"192.0.2.1"}}}`, "loginFailure", "loginSuccess", "loginChallenge"),
		"Keycloak: Docker":                lines(`{"log":"`+keycloak+`\n","stream":"stdout","time":"@"}`, "LOGIN_ERROR", "LOGIN"),
		"Keycloak: pasted":                strings.ReplaceAll(lines(keycloak, "LOGIN_ERROR", "LOGIN"), ", ", ",\u00a0 "),
		"Keycloak: in colour":             lines(`{"log":"\u001b[32m`+keycloak+`\u001b[0m","time":"@"}`, "LOGIN_ERROR", "LOGIN"),
		"Keycloak: syslog":                lines("Mar  2 09:00:00 host kc.sh[12]: "+keycloak, "LOGIN_ERROR", "LOGIN"),
		"Cognito: among console sign-ins": lines(trailRecord, trailFailed, trailLogin) + lines(console, "ConsoleLogin", "ConsoleLogin", "ConsoleLogin"),
		"Cognito: a lapsed refresh token": lines(trailRecord, trailFailed, trailLogin, trailFailed+`,"errorMessage":"Refresh\u0020Token\u0020has\u0020expired"`),
	} {
		t.Run(name, func(t *testing.T) {
			l, got := read(t, file, Options{}), ""
			for e := range l.All() {
				got += fmt.Sprint(e.At.Format("15:04 "), e.Kind, " ", e.UserID, " ", e.Client.Address, "; ")
			}
			if layout, _, _ := strings.Cut(name, ":"); got != "09:00 1 u1 192.0.2.1; 09:01 2 u1 192.0.2.1; " || !strings.HasPrefix(l.Layout, layout) {
				t.Errorf("%s%+v", got, l.Summary)
			}
		})
	}
}

func TestSupabasesFailedRequestIsNoLogin(t *testing.T) {
	l := read(t, lines(`{"auth_event":{"action":"login","actor_id":"u1","log_type":"account"},"status":$1,"time":"@"}`, "200", "500"), Options{})
	if l.Logins != 1 || l.IgnoredEvents["failed request"] != 1 {
		t.Errorf("%+v", l.Summary)
	}
}

func TestCognitosHostedSignInsAreRefusedOrSkippedAloud(t *testing.T) {
	for _, event := range []string{"CognitoAuthentication", "Login_POST", "login_POST", "SAML2Response_POST"} {
		file := lines(trailRecord, trailLogin, event+` "errorCode":""`, `Token_POST "errorCode":""`, `Logout "errorCode":""`)
		if _, err := Read(t.Context(), strings.NewReader(file), Options{}); err == nil || !strings.Contains(err.Error(), "userAuthEvents") {
			t.Errorf("%s: %v", event, err)
		}
		if l := read(t, file, Options{SkipBad: true}); l.Logins != 1 || l.Skipped != 1 || l.Ignored != 2 {
			t.Errorf("%s: %+v", event, l.Summary)
		}
	}
}

func TestAnExportThatLostSomethingSaysWhat(t *testing.T) {
	for file, want := range map[string]string{
		"CreatedDateTime,UserId,UserPrincipalName,AppDisplayName,Status\n2026-01-01,u1,pat,App,Microsoft.Graph.SignInStatus": "ConvertTo-Json",
		"EVENT_TYPE,TIMESTAMP_DERIVED,USER_ID,LOGIN_STATUS\n,2026-01-01,u1,LOGIN_NO_ERROR":                                   "line 2: LOGIN_STATUS",
		lines(`{"object":"$1","user_id":"u1","client_id":"c","created_at":"@","last_active_at":1}`, "session", "other"):      "not a session",
		`{"tables":[{"name":"PrimaryResult","columns":[{"name":"TimeGenerated"}],"rows":[["2026-01-01"]]}]}`:                 "as CSV",
		"09:00:00,120 WARN  [org.keycloak.events] (task-1) type=LOGIN, realmId=r, userId=u1":                                 "have the log write the date",
	} {
		if _, err := Read(t.Context(), strings.NewReader(file), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnUnknownProvidersFailureIsNeverALogin(t *testing.T) {
	const login = `{"time":"2026-01-01","user":"a","errors":[],"roles":["admin"],"town":"Bad Homburg","failed_logins":2`
	if l := read(t, login+"}", Options{}); l.Logins != 1 {
		t.Errorf("%+v", l.Summary)
	}
	for _, sign := range []string{
		`"details":{"failed_login":"STANDARD"}`, `"http":401`, `"auth":{"errors":[{"code":"E1"}]}`, `"tags":["auth","failure"]`,
		`"message":"Bad password"`, `"message":"The check failed."`, `"state":"ABORTED"`, `"user_auth_result":"NOK"`,
	} {
		if _, err := Read(t.Context(), strings.NewReader(login+","+sign+"}"), Options{}); err == nil || !strings.Contains(err.Error(), "is not read") {
			t.Errorf("%s: %v", sign, err)
		}
	}
}

func TestALayoutCanNameAListOfErrors(t *testing.T) {
	own, err := logformat.ParseLayout([]byte(`rules: [{is: login, when: {"errors[]": ""}}, {is: failure}]`))
	if err != nil {
		t.Fatal(err)
	}
	l := read(t, lines(`{"time":"@","user":"a","errors":$1}`, "[]", `[{"code":7}]`, `["locked"]`), Options{Layout: own})
	if l.Logins != 1 || l.Failures != 2 {
		t.Errorf("%+v", l.Summary)
	}
}

func TestABrowserIsOneDeviceHoweverItIsSpelled(t *testing.T) {
	devices := map[string]bool{}
	file := "Date (UTC),User ID,Status,Sign-in error code,Browser,Operating System\n" +
		lines("@,u1,Success,,$1,$2", "Chrome Windows", "CHROME Windows", "Ｃhrome Windows", "Lynx Haiku", "LYNX Haiku")
	for e := range read(t, file, Options{}).All() {
		devices[e.DeviceID] = true
	}
	if len(devices) != 2 {
		t.Error(devices)
	}
}
