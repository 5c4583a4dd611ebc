"""PV output under a clear sky, through pvlib."""

import numpy as np
import pandas as pd
import pvlib

from sunkeep.core.files.feeds import MILD_CELSIUS
from sunkeep.core.forecast.pv_model import modelled_pv_kw
from sunkeep.core.series import Floats, Ints
from sunkeep.core.site.pv import Pv


def clear_sky_kw(pv: Pv, moments_s: Ints) -> Floats:
    """By Haurwitz's model, which needs only the sun's height."""
    times = pd.to_datetime(moments_s, unit="s", utc=True)
    sun = pvlib.solarposition.get_solarposition(times, pv.latitude, pv.longitude)
    ghi_w_per_m2 = pvlib.clearsky.haurwitz(sun["apparent_zenith"])["ghi"].to_numpy()
    return modelled_pv_kw(pv, moments_s, ghi_w_per_m2, np.full(len(moments_s), MILD_CELSIUS))
