name: SunSpec
tested_on_hardware: false
meter: {sunspec: true}
pv: {sunspec: true}
battery: {sunspec: true, expires: true}
