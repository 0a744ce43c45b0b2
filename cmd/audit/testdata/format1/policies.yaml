# A made-up company's policy, with every key of format 1.
version: 1
businesses:
  - {id: "1", name: Acme, discover: true, token_env: AUDIT_META_TOKEN, self: "90"}
also_audit: [partners, direct]
roles:
  admin: [MANAGE]
groups:
  security: ["90", ada@example.com]
allow:
  - {who: security, tasks: admin}
  - {who: everyone, tasks: [ANALYZE], tags: [emea]}
require: {min_admins: 1, max_admins: 5, two_factor: admins, email_domains: [example.com]}
pages:
  - {id: "11", name: Acme UK, business: "1", tags: [emea]}
  - id: "12"
    require: {max_admins: 3}
    allow:
      - {who: "23", tasks: ANALYZE, until: 2999-12-31, reason: Reporting}
  - {id: "13", ignore: Being sold}
extra_tasks: [TELEPORT]
revoke: {enabled: true, after: 0s, max_changes: 10, max_percent: 50, protect: [security], system_users: false, discovered: false}
alerts: {min_severity: low, remind_after: never}
