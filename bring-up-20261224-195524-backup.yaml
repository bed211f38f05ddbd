# Before bring-up.
format: 1
chip: jtm6002

fields:
  ot_chg: 55 °C                             # Over-temperature threshold in charge | 0 °C to 120 °C | default 55 °C
  ot_chg_time: 2 s                          # How long it must last; 0 turns the check off | 0 s to 60 s | default 2 s
  ot_chg_recovery: 50 °C                    # Over-temperature in charge ends at or below this | 0 °C to 120 °C | default 50 °C
  ot_dsg: 60 °C                             # Over-temperature threshold in discharge | 0 °C to 120 °C | default 60 °C
  ot_dsg_time: 2 s                          # How long it must last; 0 turns the check off | 0 s to 60 s | default 2 s
  ot_dsg_recovery: 55 °C                    # Over-temperature in discharge ends at or below this | 0 °C to 120 °C | default 55 °C
  chg_inhibit_temp_low: 0 °C                # Charging may not begin below this | -40 °C to 120 °C | default 0 °C
  chg_inhibit_temp_high: 45 °C              # Charging may not begin above this | -40 °C to 120 °C | default 45 °C
  temp_hys: 5 °C                            # How far inside those limits charging is allowed again | 0 °C to 10 °C | default 5 °C
  charging_voltage: 4200 mV                 # The voltage at which charging ends | 0 mV to 4600 mV | default 4200 mV
  delta_temp: 5 °C                          # Not used by the chip | 0 °C to 50 °C | default 5 °C
  suspend_low_temp: -5 °C                   # Charging stops below this | -40 °C to 120 °C | default -5 °C
  suspend_high_temp: 55 °C                  # Charging stops above this | -40 °C to 120 °C | default 55 °C
  taper_current: 100 mA                     # Charging ends below this current | 0 mA to 1000 mA | default 100 mA
  min_taper_capacity: 0.25 mAh              # Charge that must still flow in the taper windows | 0 mAh to 10 mAh | default 0.25 mAh
  taper_voltage: 100 mV                     # How near the charging voltage the cell must be | 0 mV to 1000 mV | default 100 mV
  current_taper_window: 40 s                # The taper must hold for two of these | 0 s to 60 s | default 40 s
  tca_set: 99 %                             # CHG clears above this charge; -1 turns it off | -1 % to 100 % | default 99 %
  tca_clear: 95 %                           # CHG sets again below this; -1 turns it off | -1 % to 100 % | default 95 %
  fc_set: 100 %                             # FC sets at this charge; -1 waits for the taper | -1 % to 100 % | default 100 %
  fc_clear: 98 %                            # FC clears below this; -1 turns it off | -1 % to 100 % | default 98 %
  rem_cap_alarm: 100 mAh                    # Not used by the chip | 0 mAh to 700 mAh | default 100 mAh
  qmax0: 1000 mAh                           # The cell's chemical capacity | 0 mAh to 32767 mAh | default 1000 mAh
  terminate_voltage: 3000 mV                # The voltage that counts as empty | 2800 mV to 3700 mV | default 3000 mV
  initial_standby: -10 mA                   # Standby current before any is learnt | -128 mA to 127 mA | default -10 mA
  initial_maxload: -500 mA                  # Heaviest load before any is learnt | -32767 mA to 0 mA | default -500 mA
  cc_threshold: 900 mAh                     # Discharge that counts as one cycle | 100 mAh to 32767 mAh | default 900 mAh
  design_capacity: 1000 mAh                 # Rated capacity | 0 mAh to 32767 mAh | default 1000 mAh
  design_energy: 5400 mWh                   # Rated energy | 0 mWh to 32767 mWh | default 5400 mWh
  state_of_health_load: -400 mA             # The load at which health is judged; best left alone | -400 mA to 0 mA | default -400 mA
  device_name: JTM6002                      # The name that the pack reports | up to 8 characters | default JTM6002
  soc1_set_threshold: 150 mAh               # SOC1 sets at or below this charge | 0 mAh to 1000 mAh | default 150 mAh
  soc1_clear_threshold: 175 mAh             # SOC1 clears at or above this | 0 mAh to 1000 mAh | default 175 mAh
  socf_set_threshold: 75 mAh                # SOCF sets at or below this charge | 0 mAh to 1000 mAh | default 75 mAh
  socf_clear_threshold: 100 mAh             # SOCF clears at or above this | 0 mAh to 1000 mAh | default 100 mAh
  firmware_version: 0x0000                  # For the pack maker's use | 0x0000 to 0xFFFF | default 0x0000
  hardware_revision: 0x0000                 # For the pack maker's use | 0x0000 to 0xFFFF | default 0x0000
  cell_revision: 0x0000                     # For the pack maker's use | 0x0000 to 0xFFFF | default 0x0000
  df_config_version: 0x0000                 # The version of these settings | 0x0000 to 0xFFFF | default 0x0000
  pack_configuration:                       # Sleep; sensor; wake and shutdown options | default 0x0177
    rescap: false                           # Compensate capacity for the load
    ncsmb: false                            # Allow 400 kHz
    ten_mwh: false                          # Report energy and power in tens
    iwake: false                            # With rsns1 and rsns0 the sense voltage that wakes the chip
    rsns1: false                            # 001 is 1.4 mV; 010 and 101 are 3 mV; 011 and 110 are 6 mV; 111 is 12 mV
    rsns0: true                             # With rsns1 clear too there is no wake on current
    sleep: true                             # Allow sleep
    rmfcc: true                             # Count the pack as full when charging ends
    se_pu: false                            # Pull the STE pin up
    se_pol: true                            # STE is high in shutdown
    se_en: true                             # Allow shutdown
    temps: true                             # Use the external thermistor
  flash_update_ok_voltage: 2800 mV          # Below this the chip ignores flash writes | 0 mV to 4200 mV | default 2800 mV
  sleep_current: 10 mA                      # The chip may sleep below this current | 0 mA to 100 mA | default 10 mA
  hibernate_i: 8 mA                         # The chip may hibernate below this current | 0 mA to 700 mA | default 8 mA
  hibernate_v: 2550 mV                      # The chip hibernates below this voltage; 0 with hibernate_i 0 never | 0 mV to 3000 mV | default 2550 mV
  fswait: 0 s                               # Time asleep before deep sleep | 0 s to 255 s | default 0 s
  reserve_cap_mah: 0 mAh                    # Charge still in the cell when it reads empty | 0 mAh to 9000 mAh | default 0 mAh
  dsg_current_threshold: 60 mA              # A load above this is a discharge | 0 mA to 2000 mA | default 60 mA
  chg_current_threshold: 75 mA              # A current above this is a charge | 0 mA to 2000 mA | default 75 mA
  quit_current: 40 mA                       # Below this the cell is at rest | 0 mA to 1000 mA | default 40 mA
  dsg_relax_time: 60 s                      # Time from discharge to rest | 0 s to 8191 s | default 60 s
  chg_relax_time: 60 s                      # Time from charge to rest | 0 s to 255 s | default 60 s
  quit_relax_time: 1 s                      # Time to leave rest | 0 s to 63 s | default 1 s
  deadband: 5 mA                            # A smaller current reads as zero | 0 mA to 255 mA | default 5 mA

# This one pack's own values. `df write` applies them only with --restore.
pack:
  cycle_count: 0                            # Discharge cycles so far | 0 to 65535 | default 0
  pack_lot_code: 0x0000                     # The pack's lot | 0x0000 to 0xFFFF | default 0x0000
  pcb_lot_code: 0x0000                      # The board's lot | 0x0000 to 0xFFFF | default 0x0000
  block_a: ""                               # Manufacturer Info; read-only once sealed | up to 32 characters | default empty
  block_b: ""                               # Manufacturer Info; writable when sealed | up to 32 characters | default empty
  block_c: ""                               # Manufacturer Info; writable when sealed | up to 32 characters | default empty
  ccgain: 8192                              # Current gain | 1 to 65535 | default 8192
  cc_offset: 0                              # Current offset of the chip | -32768 to 32767 | default 0
  board_offset: 0                           # Current offset of the board | -32768 to 32767 | default 0
  int_temp_offset: 0 °C                     # Offset of the internal sensor | -3276.8 °C to 3276.7 °C | default 0 °C
  ext_temp_offset: 0 °C                     # Offset of the thermistor | -12.8 °C to 12.7 °C | default 0 °C
  pack_v_gain: 20299                        # Voltage gain | 0 to 32767 | default 20299
  pack_v_offset: 0 mV                       # Voltage offset | -32768 mV to 32767 mV | default 0 mV
