# Written by "audit init" on 2027-01-15. It allows the access found that day, right or wrong.
# Delete what should not be, run "audit check", and the next audit reports it.
#
# Worth a look:
#   Pages that could not be read, and are ignored below until you mend that:
#     - Acme US (203) in business 100
#   Pages with no person as admin:
#     - Acme UK (202) in business 101
#   Pages with a single admin, who could be locked out:
#     - Acme UK (202) in business 100
#   Admins without two-factor authentication:
#     - Di (1004)
#   System users with full control:
#     - Page audit (9001)
#   Inactive roles:
#     - Gus (7001)
#   Assigned without any task:
#     - Ed (1005)

version: 1

businesses:
  - id: "100"
    name: "Acme"
    discover: true # New Pages are audited too; their access is a finding until a rule allows it.
  - id: "101"
    name: "Acme Labs"
    token_env: "AUDIT_META_TOKEN_LABS"
    discover: true # New Pages are audited too; their access is a finding until a rule allows it.

# Partners could not be read on every Page, so they are left out and not audited.
# Add partners to also_audit, and "audit run" tells what is missing.
# Asset groups could not be read on every Page, so they are left out and not audited.
# Add asset_groups to also_audit, and "audit run" tells what is missing.
# The portfolio of business 100 could not be read whole, so portfolio is left out.
# The portfolio of business 101 could not be read whole, so portfolio is left out.
also_audit: [direct]

# Tasks that this release does not know. Find out what they permit.
extra_tasks: ["MANAGE_AI"]

# Sets of tasks that recur. Allowing MANAGE allows every task.
roles:
  admin: [MANAGE]
  editor: [ANALYZE, CREATE_CONTENT, MESSAGING, MODERATE]

# People who have the same tasks on the same Pages.
groups:
  espana-editors:
    - "1002" # Bo <bo@example.com>
    - "1003" # Cy <cy@example.com>

# Rules that Pages share. Each holds on the Pages below that carry its tag.
# Without its tags, a rule holds on every Page, new ones included.
allow:
  - {who: "1001", tasks: admin, tags: [acme-core]} # Ada <ada@example.com>
  - {who: "9001", tasks: admin, tags: [acme-core]} # Page audit (system user)

# Next: say what must hold on every Page.
# require:
#   min_admins: 2
#   max_admins: 5
#   two_factor: admins
#   email_domains: [example.com]

# Next: choose what Slack hears of.
# alerts:
#   min_severity: low
#   remind_after: 7d

# Last: once the reports look right, enable this to see what would be removed.
# Nothing is removed unless the command also says --revoke.
revoke:
  enabled: false
#   after: 3d
#   max_changes: 10

# To end a rule on a set day, add "until: YYYY-MM-DD" and a "reason" to it.
pages:
  - id: "203" # Acme US
    business: "100"
    ignore: "Not read by audit init: the token lacks pages_manage_metadata (code 10)"
  - id: "201" # Acme España
    business: "100"
    tags: [acme-core]
    allow:
      - {who: "1004", tasks: admin} # Di <di@example.com>
      - {who: espana-editors, tasks: editor}
  - id: "202" # Acme UK
    business: "100"
    tags: [acme-core]
    allow:
      - {who: "7001", tasks: admin} # Gus (direct role)
      - {who: "1006", tasks: [ANALYZE, "MANAGE_AI"]} # Flo <flo@example.com>
      - {who: "1005", tasks: []} # Ed <ed@example.com>
  - id: "202" # Acme UK
    business: "101"
    allow:
      - {who: "2001", tasks: [ANALYZE]} # Ada <ada@example.com>
