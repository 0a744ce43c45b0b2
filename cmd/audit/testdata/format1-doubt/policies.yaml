businesses: [{id: "1", name: Acme, discover: true, also_audit: [asset_groups, partners]}]
roster: {file: staff.csv}
require: {max_admins: 1}
revoke: {enabled: true, discovered: true, leavers: true, max_percent: 100, after: 3d}
allow:
  - {who: ["90", "21"], tasks: MANAGE}
  - {who: "23", tasks: ANALYZE}
pages: [{id: "13", ignore: Handed back}]
