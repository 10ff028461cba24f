name: Supabase audit log
advice: Export auth.audit_log_entries for a period with the action login.
recognise:
  - has: [action, actor_id, log_type | actor_via_sso]
columns:
  time: created_at | time | timestamp
  event: action
  record_id: id
  user_id: actor_id
  ip_address: ip_address | remote_addr
  user_agent: user_agent
rules:
  # The server's log has the action even if the request then failed.
  - {is: ignored, as: failed request, when: {status: '~^[45]\d\d$'}}
  - {is: login, when: {$event: login}}
  - {is: logout, when: {$event: logout}}
  - {is: ending, when: {$event: user_updated_password}}
  - {is: ending, when: {$event: user_deleted}, columns: {user_id: traits.user_id}}
