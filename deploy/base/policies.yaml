# A made-up policy. Replace it with the one that "audit init" writes for you.
version: 1
businesses:
  - id: "100200300"
    name: Acme
    discover: true
groups:
  security: ["1001", "1002"]
allow:
  - {who: security, tasks: [MANAGE]}
