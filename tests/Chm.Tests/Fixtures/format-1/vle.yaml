format: 1
kind: vle
name: Format 1
components:
  - 64-17-5
  - name: toluene
    antoine: {A: 6.95087, B: 1342.31, C: 219.187, log: log10, T: C, P: mmHg, range: [0, 130]}
    liquid_volume: 106.8
    r: 3.9228
    q: 2.968
plant: {family: nrtl, A12: 2500, A21: 3500, alpha: 0.45}
data:
  train: vle.csv
  columns: {x: liquid, y: vapor}
  units: {T: C, P: mmHg, x: percent}
  fixed: {P: 760}
models:
  hybrid:
    families: [margules, wilson, nrtl, uniquac]
    parameters: {nrtl_alpha: {range: [0.25, 0.45]}}
    members: 8
    lambda: [0.01, 1]
    gamma: 3
    pressure_weight: 1
