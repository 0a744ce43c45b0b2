# A made-up company's policy.
businesses: [{id: "1", name: Acme, discover: true, self: "90"}]
pages: [{id: "11", tags: [emea]}, {id: "12"}]
allow:
  - {who: ["90", "21"], tasks: MANAGE}
  - {who: "23", tasks: ANALYZE}
require: {two_factor: admins}
revoke: {enabled: true, max_percent: 100}
