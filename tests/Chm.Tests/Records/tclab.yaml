# A heater board identified from measured logs alone: there is no true plant to compare with.
format: 1
kind: dynamic
name: Temperature Control Lab
time_unit: s

states:
  T1: {range: [20, 70], unit: degC}
  T2: {range: [20, 50], unit: degC}
inputs:
  Q1: {range: [0, 100], unit: "%"}

model:
  parameters:
    gain:     {range: [0.001, 0.011]}
    tau:      {range: [50, 400], unit: s}
    tau_link: {range: [100, 1500], unit: s}
    ambient:  {range: [20, 26], unit: degC}
  equations:
    T1: gain*Q1 - (T1 - ambient)/tau - (T1 - T2)/tau_link
    T2: -(T2 - ambient)/tau + (T1 - T2)/tau_link

data:
  columns: {t: Time}
  train: ['CHM_PUBLIC_DATA/tclab/step-1.csv', 'CHM_PUBLIC_DATA/tclab/sine-1.csv']
  validate: 'CHM_PUBLIC_DATA/tclab/step-2.csv'
