# Read from a SIMULATED JT2002 pack.
format: 1
chip: jt2002

fields:
  remaining_time_alarm: 10 min              # Alarm below this time | 0 min to 65535 min | default 10 min
  remaining_capacity_alarm: 240 mAh         # Alarm below this charge | 0 mAh to 65535 mAh | default 240 mAh
  design_capacity: 3600 mAh                 # Rated capacity | 0 mAh to 65535 mAh
  pack_exhausted_voltage: 12000 mV          # The voltage that counts as empty | 0 mV to 65535 mV
  pack_low_check_voltage: 12000 mV          # The voltage at 3 % charge | 0 mV to 65535 mV
  pack_low_voltage: 14200 mV                # The voltage at battery_low | 0 mV to 65535 mV
  full_charge_capacity: 3000 mAh            # The full capacity until one is learnt | 0 mAh to 65535 mAh
  taper_current: 240 mA                     # Charging ends below this current | 0 mA to 65535 mA | default 240 mA
  delta_v_pov: 128 mV                       # Over-voltage is this far above the charging voltage | 0 mV to 255 mV | default 128 mV
  delta_v_taper: 255 mV                     # The taper counts this near the charging voltage | 0 mV to 255 mV | default 255 mV
  delta_v_pcc: 255 mV                       # The band of constant-voltage charge; charging resumes below it | 0 mV to 255 mV | default 255 mV
  full_charge_percentage: 98 %              # The least charge assumed when charging ends | 0 % to 100 % | default 98 %
  pack_configuration:                       # Cell count and learning options
    dmode: false                            # Absolute display; not supported
    csync: false                            # Update the remaining capacity when charging ends
    cedv: false                             # Compensate the end-of-discharge voltages
    vcor: false                             # Correct the capacity by mid-range voltage
    chem: false                             # Not supported; 0 is Li-ion
    lcc: 3                                  # 0 measures only the stack; 1, 2 and 3 are 2, 3 and 4 cells
  control_mode:                             # Broadcast; LED; balance and filter options | default 0x00
    ndf: false                              # The digital filter is always on
    cb: false                               # Balance the cells while charging
    hpe: false                              # PEC on broadcasts to the host; not supported
    cpe: false                              # PEC on broadcasts to the charger; not supported
    led: false                              # Four LEDs rather than five
    sm: false                               # No broadcasts at all
  manufacturer_name: SenerTec               # The maker | up to 9 characters
  battery_mode:                             # BatteryMode after a reset | default 0x4000
    capacity_mode: false                    # Report in 10 mW and 10 mWh
    charger_mode: true                      # No broadcasts to the charger
    alarm_mode: false                       # No alarm broadcasts
    primary_battery: false                  # No effect
    charge_controller_enabled: false        # No effect
    relearn_flag: false                     # A learning cycle is needed
    primary_battery_support: false          # Not supported
    internal_charge_controller: false       # Not supported
  design_voltage: 14800 mV                  # Rated voltage | 0 mV to 65535 mV
  charging_voltage: 16800 mV                # What the pack asks of a charger | 0 mV to 65535 mV
  device_name: JT2002                       # The model | up to 7 characters | default JT2002
  fast_charging_current: 2400 mA            # What the pack asks of a charger | 0 mA to 65535 mA
  pre_charge_current: 300 mA                # What it asks when nearly empty | 0 mA to 65535 mA
  heavy_load_current: 6000 mA               # Above this load the low-voltage thresholds are ignored | 0 mA to 65535 mA | default 6000 mA
  maximum_cell_voltage: 4200 mV             # The highest voltage of one cell | 0 mV to 65535 mV | default 4200 mV | encoding assumed
  device_chemistry: LiION                   # The chemistry as text | up to 5 characters | default LiION
  self_discharge: 0.1 %/day                 # At room temperature | 0 %/day to 5.1 %/day | default 0.1 %/day
  delta_v_cov: 30 mV                        # A cell is over-voltage this far above its maximum | 0 mV to 255 mV | default 30 mV
  delta_v_c_resume: 50 mV                   # Charging resumes this far below that maximum | 0 mV to 255 mV | default 50 mV
  max_temperature: 45 °C                    # The highest temperature for charging | 45 °C to 69 °C | default 61 °C
  delta_temperature: 1.2 °C                 # The temperature step | 0 °C to 2.25 °C | default 1.2 °C
  battery_low: 7 %                          # The charge left at pack_low_voltage | 0 % to 49.8 % | default 7 %
  reserved_4e: 0x0000                       # Reserved | 0x0000 to 0xFFFF | default 0x0000
  manufacturer_data: JTEK                   # The maker's own data | up to 5 characters | default JTEK
  reserved_56: 0x0000                       # Reserved | 0x0000 to 0xFFFF | default 0x0000
  voc25: 14480 mV                           # Open-circuit voltage at 25 % charge | 0 mV to 65535 mV
  voc50: 14880 mV                           # Open-circuit voltage at 50 % charge | 0 mV to 65535 mV
  voc75: 15600 mV                           # Open-circuit voltage at 75 % charge | 0 mV to 65535 mV
  reserved_5e: 0x0000                       # Reserved | 0x0000 to 0xFFFF | default 0x0000
  segmental_resistance_1: 2 mΩ              # Of the wiring below cell 1 | 0 mΩ to 255 mΩ | default 2 mΩ
  segmental_resistance_2: 2 mΩ              # Of the wiring below cell 2 | 0 mΩ to 255 mΩ | default 2 mΩ
  segmental_resistance_3: 2 mΩ              # Of the wiring below cell 3 | 0 mΩ to 255 mΩ | default 2 mΩ
  segmental_resistance_4: 2 mΩ              # Of the wiring below cell 4 | 0 mΩ to 255 mΩ | default 2 mΩ
  sense_resistor: 20 mΩ                     # The current-sense resistor | 10 mΩ to 50 mΩ | default 20 mΩ
  digital_filter: 10 mA                     # A smaller current is not counted | 0 mA to 255 mA | default 10 mA
  light_load_current: 2 mA                  # A load assumed when too small to measure | 0 mA to 255 mA | default 2 mA
  reserved_77: 0x00                         # Reserved | 0x00 to 0xFF | default 0x00
  specification_info:                       # SBS version and scale factors | default 0x0031 | encoding related
    ipscale: 0                              # Currents and capacities are times 10 to this power
    vscale: 0                               # Voltages are times 10 to this power
    version: 3                              # 1 is SBS 1.0, 2 is 1.1, 3 is 1.1 with PEC
    revision: 1                             # Revision of that version
  reserved_7e: 0x0000                       # Reserved | 0x0000 to 0xFFFF | default 0x0000

seal: true

# This one pack's own values. `df write` applies them only with --restore.
pack:
  calibrated_mark: 0x54                     # The gauge writes T (0x54) once it is calibrated | 0x00 to 0xFF | default 0x00
  cycle_count: 0                            # Cycles so far | 0 to 65535 | default 0
  remaining_capacity: 900 mAh               # Charge left | 0 mAh to 65535 mAh
  discharge_capacity: 0                     # Discharge since the last cycle was counted; in mA s | 0 to 4294967295 | default 0
  adc_calibration: 0                        # Calibration of the converter | 0 to 255 | default 0
  timer_counter: 15536                      # Trims the 200 ms timer; the tool does not tune it | 0 to 65535 | default 15536
  current_slope: 1300                       # Counts for each ampere | 0 to 65535 | default 1365
  current_offset: 5437                      # Counts of the level shift | 0 to 65535 | default 5461
  v1_slope: 4245                            # Slope of tap 1 | 0 to 65535 | default 4096
  v2_slope: 2120                            # Slope of tap 2 | 0 to 65535 | default 2048
  v3_slope: 1417                            # Slope of tap 3 | 0 to 65535 | default 1365
  v4_slope: 1063                            # Slope of tap 4 | 0 to 65535 | default 1024
  temperature_slope: 4462                   # Slope of the thermistor | 0 to 65535 | default 4616
  current_ground: 5461                      # Counts at zero current | 0 to 65535 | default 5461
  manufacture_date: 2026-12-24              # When the pack was made | 1980-01-01 to 2107-12-31 | default raw:0
  serial_number: 1                          # The pack's number | 0 to 65535 | default 0
  v1_bias: 1164                             # Offset of tap 1 | 0 to 65535 | default 1171
  v2_bias: 1306                             # Offset of tap 2 | 0 to 65535 | default 1313
  v3_bias: 1206                             # Offset of tap 3 | 0 to 65535 | default 1225
  v4_bias: 1622                             # Offset of tap 4 | 0 to 65535 | default 1591
  temperature_bias: 2288                    # Offset of the thermistor | 0 to 65535 | default 2316
  reserved_85: 0x000000                     # Reserved | 0x000000 to 0xFFFFFF | default 0x000000
