TUNING = dict(
    additive_margin=0.5, sparse_share=0.3, sparse_f_ratio=6.0, step_multiple=2.8,
    step_small_sample=6.0, least_step=1.5, stock_out_contrast=2.5, growth_rows=35.0, sharpness=0.7,
    path_sharpness=1.0, stacking_rate=1.0, held_out_share=0.27, calibration_rows=2.0,
    trial=[0.3, 0.5, 500, 6, 0.02, 22, 2.0, 100, 0, 2, 0, 0.3] + [0.0] * 4,
)
CONSTANTS = dict(
    record_multiple=2.0, record_fading=0.98, level_smoothing=0.7, baseline_smoothing=0.12, hedge_share=0.5, even_odds_spikes=1.5, shift_rows=24.0, stock_out_rows=4.0,
    doubt_share=0.4, doubt_fading=0.6, far_spans=2.0, error_memory=24.0, error_scale=1.16,
    estimate_rows=3.0, drift_share=1.5, disagreement_share=0.35, level_power=0.75, skew=0.5,
    tail_degrees=7.0, sparse_scale=1.0, sparse_degrees=3.0, stationary_scale=1.0, held_out_weight=0.5,
)
