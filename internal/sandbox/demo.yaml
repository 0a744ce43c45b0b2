# yaml-language-server: $schema=policy/policy.schema.json
#
# Who may act on the Facebook Pages of Fernhill Coffee. The company, its people and its IDs are made up:
# this is the policy of `audit demo`, and an example of the whole format.
#
# Access is denied unless a rule allows it. Rules add up, in any order.
# Check your changes with `audit check`, or let `audit init --business ID` write a first policy for you.
version: 1

businesses:
  - id: "100200300"
    name: Fernhill (made up) # Names are labels; they never match anything.
    discover: true # Also audit the Pages that are not listed below.
    admins: [security] # Who may be an admin of the portfolio, and so can take any Page.
    owner: margaret.osei@example.com # Reviews the portfolio, Pages without an owner, and owners' own access.
    # token_env: AUDIT_META_TOKEN_EU  # For a business with a token of its own.
    # self: "9001"                    # The token's own user, if Meta does not tell.

# Besides the people and system users on each Page: partner businesses, people with a role directly on a Page,
# the members of the portfolio with its invitations, and access through asset groups.
also_audit: [partners, direct, portfolio, asset_groups]

# Names for sets of Meta's tasks. Allowing MANAGE allows every task.
roles:
  admin: [MANAGE]
  editor: [CREATE_CONTENT, MODERATE, MESSAGING, ANALYZE]
  responder: [MODERATE, MESSAGING]
  advertiser: [ADVERTISE, ANALYZE]

# Members are IDs and e-mail addresses, or whoever the staff list has in a department.
groups:
  security: ["1001", "1002"]
  brand-leads: ["1003", "1004", "1005"]
  executives: ["1006", "1007"]
  social-emea: ["1008", "1009", "1010", "1011", "1012"]
  social-americas: ["1013", "1014", "1015", "1016", "1017"]
  social-apac: ["1018", "1019", "1020"]
  customer-care: ["1021", "1022", "1023", "1024", "1025"] # With a roster: {roster: {Department: Customer care}}
  paid-media: ["1026", "1027", "1028"]
  recruiters: [nadia.haddad@example.com, owen.pryce@example.com, lucia.ferraro@example.com]

# Rules for every Page, or for the Pages with one of `tags`.
allow:
  - {who: security, tasks: admin}
  - {who: "9001", tasks: admin, reason: The system user that runs this audit}
  - {who: "9002", tasks: [CREATE_CONTENT, ANALYZE], reason: Post scheduler}
  - {who: [executives, "1032", "1033"], tasks: ANALYZE, reason: Reporting}
  - {who: social-emea, tasks: editor, tags: [emea]}
  - {who: social-americas, tasks: editor, tags: [americas]}
  - {who: social-apac, tasks: editor, tags: [apac]}
  - {who: paid-media, tasks: advertiser, tags: [emea, americas, apac]}

# No access at all, whatever a rule allows.
deny:
  - {who: sam.former@example.com, reason: Left in March}

# The staff list tells who has left. The demo has one; export yours, and take the # away.
# roster: {file: staff.csv, domains: [example.com]}

# Findings that may rest for a time.
accept: [] # Such as {rule: no_two_factor, who: "1004", until: 2027-01-31, reason: Phone lost}

# What must hold on every Page. A Page's own `require` overrides it key by key.
require:
  min_admins: 2
  max_admins: 4
  two_factor: admins # Or everyone.
  email_domains: [example.com]

pages:
  - id: "200300401"
    name: Fernhill Coffee
    allow:
      - {who: brand-leads, tasks: admin}
      - {who: customer-care, tasks: responder}
      - {who: "5001", tasks: advertiser, reason: "Brightside Media, our media agency"}
  - {id: "200300402", name: Fernhill Coffee UK, tags: [emea], owner: freya.holm@example.com} # The owner reviews its access.
  - {id: "200300403", name: Fernhill Coffee Deutschland, tags: [emea], owner: freya.holm@example.com}
  - id: "200300404"
    name: Fernhill Coffee France
    tags: [emea]
    owner: freya.holm@example.com
    allow:
      # An exception ends by itself, after the day named.
      - {who: "1034", tasks: [editor, ADVERTISE], until: 2026-09-30, reason: Summer campaign}
  - id: "200300405"
    name: Fernhill Coffee US
    tags: [americas]
    owner: elena.vargas@example.com
    allow:
      - {who: "1035", tasks: CREATE_CONTENT, until: 2099-12-31, reason: Photographer on retainer}
  - {id: "200300406", name: Fernhill Coffee Canada, tags: [americas], owner: elena.vargas@example.com}
  - {id: "200300407", name: Fernhill Coffee Brasil, tags: [americas], owner: elena.vargas@example.com}
  - {id: "200300408", name: Fernhill Coffee Japan, tags: [apac]}
  - id: "200300409"
    name: Fernhill Careers
    allow:
      - {who: recruiters, tasks: [editor, MANAGE_JOBS]}
  - id: "200300410"
    name: Fernhill Help
    require: {two_factor: everyone} # Customers send their details here.
    allow:
      - {who: customer-care, tasks: responder}
      # `everyone` is the business's people and system users, never partners or direct roles.
      - {who: everyone, tasks: ANALYZE}
  - id: "200300411"
    name: Fernhill at the Airport
    allow:
      - {who: "7001", tasks: editor, reason: "The franchisee, by a direct role"}
  - {id: "200300412", name: Fernhill Tea, ignore: Being sold; the buyer manages its access}

# Task names that Meta added after this release.
extra_tasks: []

# Nothing is changed unless the command also says --revoke. Without it, a run lists what it would do.
revoke:
  enabled: true
  after: 3d       # Grace since a finding was first seen.
  max_changes: 10 # Past either cap, nothing at all is written.
  max_percent: 25
  protect: [security, executives]
  system_users: false
  leavers: false    # Only tell of those whom the roster calls leavers.
  discovered: false # Leave alone the Pages that are not listed above.

alerts:
  min_severity: low
  changes: admins # Also tell of allowed changes to admins; or none, or all.
  remind_after: 7d # Or never.
