# The Temperature Control Lab again, now with the heaters hidden behind their sensors.
kind: dynamic
name: Temperature Control Lab with sensor lags

states:
  H1: {range: [20, 70], unit: degC, measured: false, initial: T1}
  H2: {range: [20, 50], unit: degC, measured: false, initial: T2}
  T1: {range: [20, 70], unit: degC}
  T2: {range: [20, 50], unit: degC}
inputs:
  Q1: {range: [0, 100], unit: "%"}

model:
  parameters:
    gain:       {range: [0.001, 0.011]}
    tau:        {range: [50, 400], unit: s}
    tau_link:   {range: [100, 1500], unit: s}
    tau_sensor: {range: [2, 60], unit: s}
    ambient:    {range: [20, 26], unit: degC}
  equations:
    H1: gain*Q1 - (H1 - ambient)/tau - (H1 - H2)/tau_link
    H2: -(H2 - ambient)/tau + (H1 - H2)/tau_link
    T1: (H1 - T1)/tau_sensor
    T2: (H2 - T2)/tau_sensor

data:
  columns: {t: Time}
  train: ['CHM_PUBLIC_DATA/tclab/step-1.csv', 'CHM_PUBLIC_DATA/tclab/sine-1.csv']
  validate: 'CHM_PUBLIC_DATA/tclab/step-2.csv'
