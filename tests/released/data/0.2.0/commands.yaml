jtmprog:
  arguments: {}
  options:
    --version: {takes: nothing}
    --install-completion: {takes: nothing}
    --show-completion: {takes: nothing}
  required: []
line run:
  arguments: {1: one}
  options:
    --language:
      takes: a value
      environment: {JTMPROG_LANGUAGE: true}
    --lang:
      takes: a value
      environment: {JTMPROG_LANGUAGE: true}
    --rework: {takes: nothing}
    --operator:
      takes: a value
      environment: {JTMPROG_OPERATOR: true}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --json: {takes: nothing}
  required: [argument 1]
line check:
  arguments: {1: one}
  options:
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --allow-assumed: {takes: nothing}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --json: {takes: nothing}
  required: [argument 1]
program:
  arguments: {1: one}
  options:
    --dry-run: {takes: nothing}
    --rework: {takes: nothing}
    --operator:
      takes: a value
      environment: {JTMPROG_OPERATOR: true}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: [argument 1]
verify:
  arguments: {1: one}
  options:
    --differences: {takes: nothing}
    --accept: {takes: nothing}
    --junit: {takes: a value}
    --operator:
      takes: a value
      environment: {JTMPROG_OPERATOR: true}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: [argument 1]
records list:
  arguments: {}
  options:
    --limit: {takes: a value}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --since: {takes: a value}
    --until: {takes: a value}
    --barcode: {takes: a value}
    --image: {takes: a value}
    --revision: {takes: a value}
    --hash: {takes: a value}
    --from-station: {takes: a value}
    --fixture: {takes: a value}
    --operator: {takes: a value}
    --instrument: {takes: a value}
    --outcome: {takes: a value}
    --simulated: {takes: nothing}
    --real: {takes: nothing}
    --json: {takes: nothing}
  required: []
records show:
  arguments: {1: one}
  options:
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --json: {takes: nothing}
  required: [argument 1]
records export:
  arguments: {}
  options:
    --format: {takes: a value}
    --output: {takes: a value}
    -o: {takes: a value}
    --force: {takes: nothing}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --since: {takes: a value}
    --until: {takes: a value}
    --barcode: {takes: a value}
    --image: {takes: a value}
    --revision: {takes: a value}
    --hash: {takes: a value}
    --from-station: {takes: a value}
    --fixture: {takes: a value}
    --operator: {takes: a value}
    --instrument: {takes: a value}
    --outcome: {takes: a value}
    --simulated: {takes: nothing}
    --real: {takes: nothing}
    --json: {takes: nothing}
  required: []
records report:
  arguments: {}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --force: {takes: nothing}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --since: {takes: a value}
    --until: {takes: a value}
    --barcode: {takes: a value}
    --image: {takes: a value}
    --revision: {takes: a value}
    --hash: {takes: a value}
    --from-station: {takes: a value}
    --fixture: {takes: a value}
    --operator: {takes: a value}
    --instrument: {takes: a value}
    --simulated: {takes: nothing}
    --real: {takes: nothing}
    --json: {takes: nothing}
  required: [--output]
records certificate:
  arguments: {1: one}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --force: {takes: nothing}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --json: {takes: nothing}
  required: [argument 1, --output]
records image:
  arguments: {1: one}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --force: {takes: nothing}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --json: {takes: nothing}
  required: [argument 1]
records sync:
  arguments: {}
  options:
    --central:
      takes: a value
      environment: {JTMPROG_CENTRAL: true}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --json: {takes: nothing}
  required: []
records backup:
  arguments: {}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --force: {takes: nothing}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --json: {takes: nothing}
  required: [--output]
records resume:
  arguments: {}
  options:
    --clock: {takes: nothing}
    --next-serial: {takes: a value}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --json: {takes: nothing}
  required: []
golden new:
  arguments: {}
  options:
    --capacity: {takes: a value}
    --cells: {takes: a value}
    --chemistry: {takes: a value}
    --name: {takes: a value}
    --output: {takes: a value}
    -o: {takes: a value}
    --force: {takes: nothing}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --json: {takes: nothing}
  required: []
golden check:
  arguments: {1: one}
  options:
    --strict: {takes: nothing}
    --junit: {takes: a value}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --json: {takes: nothing}
  required: [argument 1]
golden schema:
  arguments: {}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --force: {takes: nothing}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --json: {takes: nothing}
  required: []
golden diff:
  arguments: {1: one, 2: one}
  options:
    --encoding: {takes: a value}
    --sheet: {takes: a value}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --json: {takes: nothing}
  required: [argument 1, argument 2]
golden import:
  arguments: {1: one}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --force: {takes: nothing}
    --encoding: {takes: a value}
    --sheet: {takes: a value}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --json: {takes: nothing}
  required: [argument 1]
golden export:
  arguments: {1: one}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --format: {takes: a value}
    --force: {takes: nothing}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --json: {takes: nothing}
  required: [argument 1, --output]
golden fit:
  arguments: {1: one, 2: many}
  options:
    --empty: {takes: a value}
    --output: {takes: a value}
    -o: {takes: a value}
    --parallel: {takes: a value}
    --log-of: {takes: a value}
    --column: {takes: a value, repeats: true}
    --encoding: {takes: a value}
    --plot: {takes: a value}
    --force: {takes: nothing}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --json: {takes: nothing}
  required: [argument 1, argument 2, --empty]
golden sign:
  arguments: {1: one}
  options:
    --key: {takes: a value}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --json: {takes: nothing}
  required: [argument 1, --key]
keys new:
  arguments: {}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --per-pack: {takes: nothing}
    --signing: {takes: nothing}
    --no-password: {takes: nothing}
    --json: {takes: nothing}
  required: [--output]
sim new:
  arguments: {1: one}
  options:
    --golden: {takes: a value}
    --sealed: {takes: nothing}
    --blank: {takes: nothing}
    --seed: {takes: a value}
    --cells: {takes: a value}
    --voltage: {takes: a value}
    --current: {takes: a value}
    --temperature: {takes: a value}
    --force: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --json: {takes: nothing}
  required: []
sim show:
  arguments: {1: one}
  options:
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --json: {takes: nothing}
  required: []
info:
  arguments: {}
  options:
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
monitor:
  arguments: {1: many}
  options:
    --interval: {takes: a value}
    --count: {takes: a value}
    --csv: {takes: a value}
    --force: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
df read:
  arguments: {}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --show-keys: {takes: nothing}
    --force: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
df write:
  arguments: {1: one}
  options:
    --restore: {takes: nothing}
    --dry-run: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: [argument 1]
df get:
  arguments: {1: many}
  options:
    --show-keys: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: [argument 1]
df set:
  arguments: {1: many}
  options:
    --dry-run: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: [argument 1]
cal offset:
  arguments: {}
  options:
    --tolerance: {takes: a value}
    --yes: {takes: nothing}
    -y: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
cal cur:
  arguments: {}
  options:
    --ref: {takes: a value, repeats: true}
    --stimulus: {takes: a value}
    --tolerance: {takes: a value}
    --method: {takes: a value}
    --yes: {takes: nothing}
    -y: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
cal vol:
  arguments: {}
  options:
    --ref: {takes: a value, repeats: true}
    --tolerance: {takes: a value}
    --method: {takes: a value}
    --yes: {takes: nothing}
    -y: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
cal temp:
  arguments: {}
  options:
    --ref: {takes: a value, repeats: true}
    --sensor: {takes: a value}
    --tolerance: {takes: a value}
    --method: {takes: a value}
    --yes: {takes: nothing}
    -y: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
cal all:
  arguments: {}
  options:
    --ref: {takes: a value, repeats: true}
    --stimulus: {takes: a value}
    --sensor: {takes: a value}
    --method: {takes: a value}
    --golden: {takes: a value}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
cal vfc:
  arguments: {}
  options:
    --board: {takes: nothing}
    --stop: {takes: nothing}
    --wait: {takes: nothing}
    --no-wait: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
mfg-block read:
  arguments: {1: one}
  options:
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
mfg-block write:
  arguments: {1: one}
  options:
    --text: {takes: a value}
    --hex: {takes: a value}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
unseal:
  arguments: {}
  options:
    --full: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
seal:
  arguments: {}
  options:
    --yes: {takes: nothing}
    -y: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
reset:
  arguments: {}
  options:
    --soft: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
auth:
  arguments: {}
  options:
    --challenge: {takes: a value}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
led:
  arguments: {}
  options:
    --off: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
protect parts:
  arguments: {1: one}
  options:
    --json: {takes: nothing}
  required: []
protect test:
  arguments: {}
  options:
    --part: {takes: a value}
    --quick: {takes: nothing}
    --fet-resistance: {takes: a value}
    --fet-tolerance: {takes: a value}
    --serial: {takes: a value}
    --operator:
      takes: a value
      environment: {JTMPROG_OPERATOR: true}
    --records:
      takes: a value
      environment: {JTMPROG_RECORDS: true}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: [--part]
doctor:
  arguments: {}
  options:
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --json: {takes: nothing}
  required: []
bring-up:
  arguments: {}
  options:
    --output: {takes: a value}
    -o: {takes: a value}
    --yes: {takes: nothing}
    -y: {takes: nothing}
    --force: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --allow-assumed: {takes: nothing}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: []
raw read:
  arguments: {1: one}
  options:
    --sub: {takes: nothing}
    --count: {takes: a value}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: [argument 1]
raw write:
  arguments: {1: one, 2: one}
  options:
    --hex: {takes: a value}
    --sub: {takes: nothing}
    --yes: {takes: nothing}
    -y: {takes: nothing}
    --port:
      takes: a value
      environment: {JTMPROG_PORT: true}
    --chip:
      takes: a value
      environment: {JTMPROG_CHIP: true}
    --bus:
      takes: a value
      environment: {JTMPROG_BUS: true}
    --eeprom-port:
      takes: a value
      environment: {JTMPROG_EEPROM_PORT: true}
    --keys:
      takes: a value
      environment: {JTMPROG_KEYS: true}
    --profile:
      takes: a value
      environment: {JTMPROG_PROFILE: true}
    --trace: {takes: a value}
    --allow-assumed: {takes: nothing}
    --serial: {takes: a value}
    --station:
      takes: a value
      environment: {JTMPROG_STATION: true}
    --fixture:
      takes: a value
      environment: {JTMPROG_FIXTURE: true}
    --json: {takes: nothing}
  required: [argument 1]
