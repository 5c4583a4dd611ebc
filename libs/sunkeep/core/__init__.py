"""The energy core: models, forecasts, planners and the backtest. It uses no network."""
