name: Auth0 logs
advice: Export the tenant's logs with the type s (Success Login) among them.
recognise:
  - has: [date, type, tenant_name | connection_id | strategy_type]
  - has: [date, type, log_id, data.type]
  - has: [date, type, log_id]
    when: {type: "~^(s[a-df-hj-rv]|se[a-r]|f[b-z]|fapi|gd_|limit_|api_limit|mgmt_|pwd_|depnote|w$)"}
  - has: [date, type]
    when: {type: [s, f, fp, fu, ss, ssa, slo, scp, sdu, sapi, sepft, fepft, seotpft, seoobft, sercft, sens, fens, fcoa, seacft, seccft, sertft]}
  - has: [event_date, EventType, LogId, ActorUserId] # Microsoft Sentinel's table
columns:
  time: date | event_date
  event: type ~ ^(\D*)$ | EventType # Sentinel's Type is the name of its table
  record_id: log_id | _id
  user_id: user_id | ActorUserId
  typed_name: user_name | ActorUsername
  session: details.session_id | session_id
  ip_address: ip | client_ip | SrcIpAddr
  user_agent: user_agent | HttpUserAgent
  country: location_info.country_code
  city: location_info.city_name
  latitude: location_info.latitude
  longitude: location_info.longitude
# Code and refresh exchanges, silent authentication and sign-up only accompany or renew a login.
rules:
  - {is: login, when: {$event: [s, sepft, seotpft, seoobft, sercft, sens]}}
  - {is: failure, when: {$event: [f, fp, fu, fepft, fcoa, fens]}}
  - {is: logout, when: {$event: slo}}
  - {is: ending, as: password changed, when: {$event: scp}}
  - {is: ending, as: user deleted, when: {$event: sdu, $user_id: "*"}}
  # In a call to the Management API, user_id is the administrator.
  - is: ending
    as: user deleted
    when: {$event: sapi, details.request.method: delete, details.request.path: &user "~^/api/v2/users/[^/]+$"}
    columns: &target {user_id: "details.request.path ~ ([^/]+)$"}
  - {is: ending, as: user disabled, when: {$event: sapi, details.request.path: *user, details.request.body.blocked: true}, columns: *target}
  - {is: ending, as: password changed, when: {$event: sapi, details.request.path: *user, details.request.body.password: "*"}, columns: *target}
