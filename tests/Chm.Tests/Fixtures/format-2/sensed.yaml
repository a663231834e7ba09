format: 2
kind: dynamic
name: Format 2, with a bilinear closure
states:
  x: {range: [0, 2], measured: false}
  y: {range: [0, 2], measured: false}
inputs:
  u: {range: [0, 1]}
  d: {range: [-1, 1], manipulated: false, between: smooth}
outputs:
  z: 2*y
model:
  parameters: {tau: {range: [0.5, 5], spacing: log}}
  equations:
    x: (1.5*u + 0.2 + d - x)/tau
    y: x - y
  exact: [x]
data: {train: sensed.csv}
