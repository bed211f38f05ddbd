# Read from a SIMULATED bq2060A pack.
format: 1
chip: bq2060a

fields:
  sense_resistor: 20 mΩ                     # Not stored; it sets the nominal gains and scales the taper current | 9.6 mΩ to 100 mΩ
  remaining_time_alarm: 10 min              # Alarm below this time | 0 min to 65535 min
  remaining_capacity_alarm: 440 mAh         # Alarm below this charge | 0 mAh to 65535 mAh
  edv_a0: 0                                 # For compensated EDV; scale unknown so given raw | 0 to 255
  edv_tc: 0                                 # For compensated EDV; scale unknown so given raw | 0 to 255
  misc_options:                             # Only one bit is known; copy the others from a known-good pack
    charge_fet_stays_on: false              # The gauge never opens the charge FET
  safety_overtemperature: 70 °C             # The safety output trips here | 69 °C to 94.5 °C | encoding assumed
  charging_voltage: 16800 mV                # What the pack asks of a charger | 0 mV to 65535 mV
  reserved_0c: 0x0080                       # Reserved | 0x0000 to 0xFFFF | default 0x0080 | encoding related
  reserved_10: 0x0000                       # Reserved | 0x0000 to 0xFFFF | default 0x0000
  design_voltage: 14800 mV                  # Rated voltage | 0 mV to 65535 mV
  specification_info:                       # SBS version and scale factors
    ipscale: 0                              # Currents and capacities are times 10 to this power
    vscale: 0                               # Voltages are times 10 to this power
    version: 3                              # 1 is SBS 1.0, 2 is 1.1, 3 is 1.1 with PEC
    revision: 1                             # Revision of that version
  fast_charging_current: 2200 mA            # What the pack asks of a charger | 0 mA to 65535 mA
  maintenance_charging_current: 0 mA        # What it asks when full | 0 mA to 65535 mA
  pre_charge_current: 440 mA                # What it asks when cold or nearly empty | 0 mA to 65535 mA
  manufacturer_name: ACME                   # The maker | up to 10 characters
  light_discharge_current: 0 mA             # A load assumed when too small to measure | 0 mA to 11.206 mA
  reserved_2c: 0x0000                       # Reserved | 0x0000 to 0xFFFF | default 0x0000
  maximum_overcharge: 550 mAh               # Charge past full at which charging is stopped | 0 mAh to 65535 mAh
  device_name: NB-4400                      # The model | up to 7 characters
  starting_capacity: 0 mAh                  # A new pack's last_measured_discharge; 0 is the design capacity | 0 mAh to 65535 mAh | default 0 mAh
  design_capacity: 4400 mAh                 # Rated capacity | 0 mAh to 65535 mAh
  cycle_count_threshold: 3520 mAh           # Discharge that counts as one cycle | 0 mAh to 65535 mAh
  reserved_3e: 0x00                         # Reserved | 0x00 to 0xFF | default 0x00
  pack_configuration:                       # Chemistry; cell count; display and learning options
    dmode: true                             # LEDs show relative charge
    csync: true                             # Update the remaining capacity when charging ends
    cedv: false                             # Compensate the end-of-discharge voltages
    vcor: false                             # Correct the capacity by mid-range voltage
    chem: true                              # 1 is Li-ion and 0 is nickel
    lcc: 3                                  # 0 measures only the stack; 1, 2 and 3 are 2, 3 and 4 cells
  device_chemistry: LION                    # The chemistry as text | up to 4 characters
  max_temperature: 45 °C                    # The highest temperature for charging | 45 °C to 69 °C
  delta_temperature: 3 °C                   # The temperature rise that ends a nickel charge | 1.6 °C to 4.6 °C
  overload_current: 8800 mA                 # Above this load the EDV thresholds are ignored | 0 mA to 65535 mA
  overvoltage_margin: 256 mV                # Charging stops this far above the charging voltage | 0 mV to 4080 mV
  overcurrent_margin: 512 mA                # Charging stops this far above the current asked for | 0 mA to 4080 mA
  cell_under_voltage: 2560 mV               # The discharge FET opens below this | 2048 mV to 3008 mV
  cell_over_voltage: 4288 mV                # The charge FET opens above this | 4096 mV to 4576 mV
  fast_charge_termination: 100 %            # The charge assumed when a fast charge ends | 0 % to 100 %
  fully_charged_clear: 95 %                 # FULLY_CHARGED clears below this | 0 % to 100 %
  charge_efficiency: 100 %                  # The share of charge that the cells keep | 74.5 % to 100 %
  taper_current: 225 mA                     # Charging ends below this current | 0 mA to 7171.9 mA | encoding related
  taper_voltage: 128 mV                     # How near the charging voltage the pack must be | 0 mV to 510 mV
  manufacturer_data_length: 7               # Always 7 | 7 to 7 | default 7
  control_mode:                             # Broadcast; LED and filter options
    ndf: false                              # No digital filter in discharge while the bus is high
    hpe: false                              # PEC on broadcasts to the host
    cpe: false                              # PEC on broadcasts to the charger
    led: false                              # Four LEDs rather than five
    sc: true                                # Learning suited to a smart charger
    sm: false                               # No broadcasts at all
  digital_filter: 50 µV                     # A smaller sense voltage is not counted | 8.82 µV to 2250 µV
  self_discharge: 0.2101 %/day              # At room temperature | 0.2068 %/day to 52.73 %/day
  battery_low: 7.03 %                       # The charge left at EDV2 | 0 % to 99.61 %
  near_full: 220 mAh                        # A learning discharge must begin this near to full | 0 mAh to 510 mAh
  reserved_56: 0x00000000                   # Reserved | 0x00000000 to 0xFFFFFFFF | default 0x00000000
  reserved_5a: 0x00000000                   # Reserved | 0x00000000 to 0xFFFFFFFF | default 0x00000000
  voc25: 14800 mV                           # Open-circuit voltage at 25 % charge | 0 mV to 65535 mV
  voc50: 15200 mV                           # Open-circuit voltage at 50 % charge | 0 mV to 65535 mV
  voc75: 15800 mV                           # Open-circuit voltage at 75 % charge | 0 mV to 65535 mV
  edv0: 12000 mV                            # The voltage that counts as empty | 0 mV to 65535 mV | encoding related
  edv1: 13000 mV                            # The voltage at 3 % charge; with cedv the no-load voltage | 0 mV to 65535 mV
  edv_t0: 0                                 # For compensated EDV; scale unknown so given raw | 0 to 65535
  edv2: 13600 mV                            # The voltage at battery_low | 0 mV to 65535 mV
  edv_r0: 0                                 # For compensated EDV; scale unknown so given raw | 0 to 65535
  edv_r1: 0                                 # For compensated EDV; scale unknown so given raw | 0 to 65535

seal: true

# This one pack's own values. `df write` applies them only with --restore.
pack:
  cycle_count: 0                            # Cycles so far | 0 to 65535 | default 0
  manufacture_date: 2026-12-24              # When the pack was made | 1980-01-01 to 2107-12-31 | default raw:0
  serial_number: 1                          # The pack's number | 0 to 65535 | default 0
  last_measured_discharge: 4400 mAh         # The learnt full capacity | 0 mAh to 65535 mAh
  vfc_offset: 0x8025A8                      # Written by the gauge after `cal vfc` | 0x000000 to 0xFFFFFF | default 0x000000
  temperature_offset: 3.8 °C                # Offset of the thermistor | -12.8 °C to 12.7 °C | default 0 °C | encoding assumed
  adc_offset: -5                            # Offset of the ADC in counts | -128 to 127 | default 0 | encoding related
  cell_2_factor: 5                          # Trims the gain at the top of cell 2 | -128 to 127 | default 0 | encoding related
  cell_3_factor: -12                        # Trims the gain at the top of cell 3 | -128 to 127 | default 0 | encoding related
  cell_4_factor: -15                        # Trims the gain at the top of cell 4 | -128 to 127 | default 0 | encoding related
  adc_voltage_gain: 19763                   # Voltage gain | 0 to 65535 | default 20000
  adc_sense_gain: 31790                     # Current gain | 0 to 65535
  vfc_sense_gain: 21614                     # Gain of the charge counter | 0 to 65535
