# A made-up policy that uses every key.
version: 1
businesses:
  - id: "100200300"
    name: Café Acme
    discover: true
    token_env: AUDIT_META_TOKEN_EU
    self: "9001"
also_audit: [partners, direct]
roles:
  admin: [MANAGE]
  editor: [CREATE_CONTENT, MODERATE, MESSAGING, ANALYZE]
groups:
  security: ["1001", ada@example.com]
  social: ["1002", "1003"]
allow:
  - {who: security, tasks: admin}
  - {who: social, tasks: editor, tags: [emea]}
  - {who: everyone, tasks: [ANALYZE]}
require:
  min_admins: 2
  max_admins: 5
  two_factor: admins
  email_domains: [example.com]
pages:
  - id: "200300400"
    business: "100200300"
    name: Acme UK
    tags: [emea]
    require: {min_admins: 1}
    allow:
      - {who: "1004", tasks: [editor, ADVERTISE], until: 2027-01-31, reason: Winter campaign}
  - {id: "200300401", ignore: Being sold}
extra_tasks: [MANAGE_SHOP]
revoke:
  enabled: true
  after: 3d
  max_changes: 7
  max_percent: 12.5
  protect: [security]
  system_users: true
  discovered: true
alerts:
  min_severity: medium
  remind_after: 2w
