- id: epp-validate
  name: epp validate
  description: Checks EPP messages. Builds the command with Cargo on its first run.
  entry: cli/pre-commit-hook
  language: script
  types: [xml]
  exclude: '(?i)\.xsd$'
  require_serial: true
- id: epp-validate-system
  name: epp validate
  description: Checks EPP messages with the installed `epp`.
  entry: epp validate
  language: system
  types: [xml]
  exclude: '(?i)\.xsd$'
  require_serial: true
