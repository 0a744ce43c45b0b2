# Written by "audit init" on 2027-01-15. It allows the access found that day, right or wrong.
# Delete what should not be, run "audit check", and the next audit reports it. Then delete these notes: nothing updates them.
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

groups:
  españa-editors:
    - "1002" # Bo <bo@example.com>
    - "1003" # Cy <cy@example.com>

# A rule holds on the Pages with one of its tags, and on those in its pages. With neither, it holds on all, new ones too.
allow:
  # People.
  - {who: "1001", tasks: Full control, tags: [acme]} # Ada <ada@example.com>
  - {who: españa-editors, tasks: [Content, Community activity, Messages, Insights], pages: ["201"]} # on Acme España
  - {who: "1004", tasks: Full control, pages: ["201"]} # Di <di@example.com> on Acme España
  - {who: "1005", tasks: [], tags: [uk]} # Ed <ed@example.com>
  - {who: "1006", tasks: [Insights, "MANAGE_AI"], tags: [uk]} # Flo <flo@example.com>
  - {who: "7001", tasks: Full control, tags: [uk]} # Gus (direct role)
  - {who: "2001", tasks: Insights, tags: [uk-2]} # Ada <ada@example.com>
  # System users and partners.
  - {who: "9001", tasks: Full control, tags: [acme]} # Page audit (system user)

pages:
  - {id: "203", business: "100", name: "Acme US", ignore: "Not read by audit init: the token lacks pages_manage_metadata (code 10)"}
  - {id: "201", business: "100", name: "Acme España", tags: [acme]}
  - {id: "202", business: "100", name: "Acme UK", tags: [acme, uk]}
  - {id: "202", business: "101", name: "Acme UK", tags: [uk-2]}

# Next: say what must hold on every Page, and what Slack hears of.
# require: {min_admins: 2, max_admins: 5, two_factor: admins, email_domains: [example.com]}
# alerts: {min_severity: low, remind_after: 7d}
revoke:
  enabled: false # Turn this on to see what would be removed. Nothing is, unless the command also says --revoke.
