name: Clerk sessions
recognise:
  - has: [object, user_id, client_id, last_active_at]
    when: {object: session}
provider_devices: true
columns:
  time: created_at
  user_id: user_id
  session: id
  device_id: client_id
  ip_address: latest_activity.ip_address
  country: latest_activity.country
  city: latest_activity.city
rules:
  - {is: ignored, as: impersonation, when: {actor.sub: "*"}}
  - {is: login, when: {object: session}}
  - {is: unsure, why: the record is not a session}
