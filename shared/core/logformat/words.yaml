# What the reader knows of a file that fits no layout. Lists are separated by spaces. Names and patterns are
# compared without case, spaces or punctuation, unless a comment says otherwise. A pattern's lines are joined.

# The other names of each field's column, the likeliest first.
columns:
  time: >-
    timestamp login_time login_timestamp login_at logged_in_at signin_time logon_time event_time event_timestamp
    date_time login_date_time occurred_at ts time_generated created_date_time created_at created logged_at when at epoch
    unix_time time_ms timestamp_ms time_utc timestamp_utc time_of_day timestamp.date
  date: login_date event_date signin_date day
  user_id: >-
    uid user user_name sub subject account_id account customer_id member_id user_principal_name upn principal login_name
    login_id user_login actor_id actor user.email email user_email email_address mail login
  device_id: >-
    device_uuid device_identifier device_fingerprint fingerprint visitor_id browser_id machine_id installation_id device
  ip_address: >-
    ip client_ip source_ip src_ip remote_ip remote_addr remote_address ip_addr client_ip_address source_ip_address
    user_ip login_ip x_forwarded_for
  user_agent: user_agent_string http_user_agent ua user_agent.original raw_user_agent browser_user_agent agent browser
  success: >-
    successful login_successful login_success is_success is_successful was_successful succeeded outcome result
    login_result login_status auth_result status ok authenticated status_code
  failed: is_failed failure is_failure login_failed
  event: event_type event_name event.action action type activity operation kind
  email: user_email email_address mail
  device_type: platform
  module: module_scope
  country: country_code geo_country country_iso_code country_name country_or_region
  region: geo_region
  city: geo_city city_name
  latitude: lat geo_latitude geo_lat
  longitude: lon lng long geo_longitude geo_lon
  asn: as_number autonomous_system_number
  isp: as_org
  anonymous: is_anonymous vpn is_vpn is_proxy
  fraud: is_fraud is_account_takeover

# What the name of a column suggests.
names:
  # These mean something else inside an object: id.customerId is an organisation, and useragent.device a make.
  outermost: accountid account customerid memberid subject principal device
  outcome: |-
    (?:results?|outcome|status|succe(?:ss|ssful|eded)|fail(?:ed|ure)?|errors?|response|decision|verdict|disposition|
    denied|rejected|blocked|allowed|granted|passed|accepted|authenticated|loggedin|signedin|correct|ergebnis|
    erfolg(?:reich)?|r[eé]sultat|resultado|estado|statut|esito)(?:codes?|types?|id|number|name|message|msg|text|
    reason|description|detail|flag|value)?$|^(?:reason|code|rc|err|errno|http|httpcode|failed(?:log[io]n|signin|auth)|
    valid|isvalid|(?:login|logon|auth|signin|password|credentials?)(?:state|ok|code|valid))$|^responseelements
  # In such a column, a zero or a no is good.
  failure: 'fail|err|denied|rejected|blocked|^rc$'
  event: |-
    (?:events?|operations?|activity|^action|(?:audit|log|user|auth)action)(?:types?(?:id)?|names?|code|category|
    kind)?$|^(?:action(?:type|name|code)|(?:log|record|entry|message)type|type|typeid|kind|category|ereignis|aktion|
    evento|[eé]v[eé]nement)$
  # A column about something else than the attempt, unless its name also has the next pattern.
  unrelated: |-
    ^(?:account|user|member|customer|subscription|plan|payment|billing|marital|employment|email|kyc|device|last|first|
    previous)
  attempt: 'log[io]n|signin|auth(?:entication)?(?:result|status|outcome)'
  # A column about another time.
  earlier: '^(?:last|first|previous)'

# What a cell says. The lists here are compared in lower case, with their punctuation.
values:
  # The function given tests the first byte and the length of these before it looks here.
  blank: >-
    - -- — – ? n/a #n/a na nan null (null) <null> nil none \n undefined unknown (blank)
  # This is narrower, and keeps its case: Nan, Nil and Na are names.
  nobody: >-
    - N/A #N/A NULL \N
  "yes": true t 1 yes y on x ✓ ✔ wahr vrai verdadero verdadeiro vero waar ja oui sí si sim
  "no": false f 0 no n off ✗ ✘ falsch faux falso onwaar nein non não nee
  success: ok success successful succeeded pass passed allow allowed accept accepted granted authenticated valid
  failure: >-
    ko fail failed failure unsuccessful error deny denied reject rejected refused blocked locked invalid unauthorized
    aborted declined forbidden
  reason: '^(?:invalid|wrong|bad|incorrect|fail|error|[45]\d\d$)|(?:locked|notfound)$'
  status: '^[23]\d\d$'
  # This and the next are matched against the cell as it is written.
  denial: |-
    (?i)(?:^|[ _.:"-])(?:failed|failure|denied|rejected|invalid|incorrect|wrong|unsuccessful|bad[ _](?:password|
    credentials)|locked out|(?:unknown|no such) user|user not found)(?:$|[ _:"-]|\.$)
  remark: |-
    (?i)^(?:#|//|\x60{3}|[-=+|: ]{3,}$|\(?\d[\d,.]* (?:rows?|records?|results?|logins?|events?|entries)\b|
    (?:(?:grand |sub)?totals?|sum|summe|gesamt|count|rows|records|end of|generated|exported|printed|report|page|
    source|notes?|confidential|copyright)(?:$|[ :])|©)
  # What a column such as "type" says in a plain list of logins.
  method: >-
    password passwordless passkey webauthn otp totp sms email magiclink mfa 2fa sso saml oidc oauth oauth2 ldap social
    google apple facebook github microsoft local interactive web browser mobile desktop tablet app api ios android user
    admin staff member customer guest

# The parts of an event's name.
events:
  login: |-
    ^(?:log(?:ged)?[io]n|sign(?:ed)?[io]n|auth|authn|authenticat(?:e|ed|ion)|sessionstart(?:ed)?|sessioncreated?)?$
  logout: '^(?:(?:log(?:ged)?|sign(?:ed)?)o(?:ut|ff)|sessionend(?:ed)?)$'
  failed: 'fail(?:ed|ure)?|error|denied|rejected|invalid|unsuccessful'
  prefix: '^auth(?:entication)?(log|sign)'
  idle: '^(?:user|account)+|succe(?:ssful|ss|eded)|attempt|event|ok$|password|console'

# Names that the Unicode data spells another way.
countries:
  uk: GB
  unitedstatesofamerica: US
  greatbritain: GB
  russianfederation: RU
  republicofkorea: KR
  korearepublicof: KR
  czechrepublic: CZ
  türkiye: TR
  turkey: TR
  thenetherlands: NL
  hongkong: HK
  macao: MO
  macau: MO
  myanmar: MM
  ivorycoast: CI
  northmacedonia: MK
  eswatini: SZ
  palestine: PS
  drcongo: CD
  congorepublic: CG
  republicofmoldova: MD
  republicoflithuania: LT
  hashemitekingdomofjordan: JO

devicetypes: {iphone: ios, ipad: ios, ipados: ios, browser: web}

# How a user agent spells each OS, and each browser, whose version is #.
platforms:
  windows: Windows NT 10.0
  macosx: Macintosh; Intel Mac OS X 10_15_7
  macos: Macintosh; Intel Mac OS X 10_15_7
  ios: iPhone; CPU iPhone OS 17_0 like Mac OS X
  android: Linux; Android 10; K
  linux: X11; Linux x86_64
  ubuntu: X11; Linux x86_64
  chromeos: X11; CrOS x86_64 14541.0.0
products:
  chrome: Chrome/# Safari/537.36
  chromemobile: Chrome/# Mobile Safari/537.36
  chromemobileios: CriOS/# Mobile Safari/604.1
  safari: Version/# Safari/605.1.15
  mobilesafari: Version/# Mobile Safari/604.1
  firefox: Gecko/20100101 Firefox/#
  firefoxmobile: Gecko/20100101 Firefox/#
  edge: Chrome/# Safari/537.36 Edg/#
  opera: Chrome/# Safari/537.36 OPR/#
  samsunginternet: SamsungBrowser/# Chrome/# Mobile Safari/537.36
