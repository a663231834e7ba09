# A laboratory hair dryer: two lags and the time that the air takes to reach the thermocouple.
kind: dynamic
name: Hair dryer

states:
  air: {range: [3, 7], measured: false}
  y:   {range: [3, 7], unit: V}
inputs:
  u: {range: [3, 7], unit: V}

model:
  parameters:
    offset:     {range: [-2, 2]}
    gain:       {range: [0.5, 1.5]}
    tau:        {range: [0.05, 2], unit: s}
    tau_sensor: {range: [0.04, 1], unit: s}
    dead_time:  {range: [0, 0.5], unit: s}
  equations:
    air: (offset + gain*delay(u, dead_time) - air)/tau
    y: (air - y)/tau_sensor

data: {train: 'CHM_PUBLIC_DATA/benchmarks/dryer-train.csv'}
