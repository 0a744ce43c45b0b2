businesses: [{id: "1", name: Acme, discover: true, admins: ["21", "90"], owner: ada@example.com}]
also_audit: [portfolio, asset_groups]
roster: {file: staff.csv}
require: {two_factor: admins}
revoke: {enabled: true, discovered: true, max_percent: 100, after: 3d}
accept: [{rule: no_two_factor, who: "24", until: 2099-01-31, reason: Made up}]
allow:
  - {who: ["90", "21", "24"], tasks: MANAGE}
  - {who: "23", tasks: ANALYZE}
