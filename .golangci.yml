version: "2"

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - makezero
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    revive:
      rules:
        - name: context-as-argument
          arguments: [{ allowTypesBefore: "*testing.T" }]
        - name: error-naming
        - name: error-strings
        - name: exported
        - name: package-comments
        - name: receiver-naming
        - name: unreachable-code
        - name: unused-parameter
        - name: var-naming
    # Imports run one way: algorithms <- store <- ingest <- procedures <- cmd.
    depguard:
      rules:
        algorithms:
          files: ["**/algorithms/**"]
          deny:
            - { pkg: github.com/perron-graph/perron/store, desc: kernels know nothing of storage }
            - { pkg: github.com/perron-graph/perron/ingest, desc: kernels do no I/O }
            - { pkg: github.com/perron-graph/perron/procedures, desc: procedures call kernels }
        store:
          files: ["**/store/**"]
          list-mode: lax
          allow:
            - github.com/perron-graph/perron/algorithms/graph
            - github.com/perron-graph/perron/algorithms/paged
            - github.com/perron-graph/perron/algorithms/suggest
            - github.com/perron-graph/perron/store
          deny:
            - { pkg: github.com/perron-graph/perron/, desc: the store imports no kernel }
        ingest:
          files: ["**/ingest/**", "!$test"]
          list-mode: lax
          allow: [github.com/perron-graph/perron/store, github.com/perron-graph/perron/ingest]
          deny:
            - { pkg: github.com/perron-graph/perron/, desc: ingest imports only the store }
        engine:
          files: ["**/procedures/engine/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/perron-graph/perron/algorithms/graph
            - github.com/perron-graph/perron/algorithms/paged
            - github.com/perron-graph/perron/algorithms/state
            - github.com/perron-graph/perron/algorithms/task
            - github.com/perron-graph/perron/store
            - github.com/perron-graph/perron/procedures/internal/expr
            - github.com/perron-graph/perron/procedures/internal/fault
            - github.com/perron-graph/perron/procedures/internal/literal
            - github.com/perron-graph/perron/procedures/internal/relay
          deny:
            - { pkg: github.com/perron-graph/perron/, desc: the engine knows no procedure or door }
        builtin:
          files: ["**/procedures/builtin/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/perron-graph/perron/algorithms
            - github.com/perron-graph/perron/store$
            - github.com/perron-graph/perron/procedures/engine
          deny:
            - { pkg: github.com/perron-graph/perron/, desc: a built-in uses only what a user's procedure can }
        client:
          files: ["**/procedures/client/**", "**/procedures/internal/queries/**", "!$test"]
          deny:
            - { pkg: github.com/perron-graph/perron/procedures/extension, desc: it replaces Cayley's languages }
            - { pkg: github.com/cayleygraph/cayley/query, desc: queries run on the server }

formatters:
  enable: [gofmt, golines]
  settings:
    golines:
      max-len: 120
      tab-len: 4
      reformat-tags: false

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
