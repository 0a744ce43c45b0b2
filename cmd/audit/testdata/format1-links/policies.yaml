businesses: [{id: "1", name: Acme, self: "90", discover: true, owner: ada@example.com}]
roster: {file: staff.csv}
people: {"25": eve@example.com}
groups: {care: {roster: {Department: Care}}}
pages:
  - {id: "11", tags: [uk], owner: cy@example.com}
  - {id: "12", owner: mal@example.com}
revoke: {enabled: true, max_percent: 100}
allow:
  - {who: ["90", "21"], tasks: Full control}
  - {who: care, tasks: Insights, pages: ["11", "12"]}
  - {who: "26", tasks: Insights, tags: [uk]}
