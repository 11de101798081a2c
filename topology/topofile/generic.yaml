# The equipment that is built in under the name "generic". Its figures describe no product.
#
# A threshold is the signal-to-noise ratio for a bit error ratio of 2% (6.3 dB for QPSK, about 10
# for 8QAM and 12.7 for 16QAM), taken to 0.1 nm, with 1.5 to 2.5 dB more for real hardware.
transceivers:
  - name: generic
    low_thz: 191.325
    high_thz: 196.125
    modes:
      - {name: 100G, gbps: 100, ghz: 50, min_gsnr_db: 12, carrier: {baud_rate: 32e9, tx_osnr: 38}} # QPSK
      - {name: 200G, gbps: 200, ghz: 75, min_gsnr_db: 15, carrier: {baud_rate: 63e9, tx_osnr: 38}} # QPSK
      - {name: 300G, gbps: 300, ghz: 75, min_gsnr_db: 19, carrier: {baud_rate: 63e9, tx_osnr: 38}} # 8QAM
      - {name: 400G, gbps: 400, ghz: 75, min_gsnr_db: 22, carrier: {baud_rate: 63e9, tx_osnr: 38}} # 16QAM
      - {name: 400G-long, gbps: 400, ghz: 150, min_gsnr_db: 18, carrier: {baud_rate: 126e9, tx_osnr: 38}} # QPSK
      - {name: 800G, gbps: 800, ghz: 150, min_gsnr_db: 25, carrier: {baud_rate: 126e9, tx_osnr: 38}} # 16QAM
margin_db: 2
library:
  SI:
    - {f_min: 191.325e12, f_max: 196.125e12, baud_rate: 32e9, spacing: 50e9, power_dbm: 0}
  Span:
    - {max_length: 90, padding: 10, con_in: 0.25, con_out: 0.25, delta_power_range_db: [-2, 2, 0.5]}
  Roadm:
    - {target_out_mWperSlotWidth: 0.0002, add_drop_osnr: 38}
  Fiber:
    - {type_variety: SSMF, dispersion: 1.67e-5, effective_area: 83e-12, pmd_coef: 1.265e-15}
  Edfa:
    - {type_variety: low-gain, gain_min: 8, gain_flatmax: 17, p_max: 23, nf_min: 6.5, nf_max: 12, allowed_for_design: true}
    - {type_variety: high-gain, gain_min: 17, gain_flatmax: 27, p_max: 23, nf_min: 5.5, nf_max: 8.5, allowed_for_design: true}
