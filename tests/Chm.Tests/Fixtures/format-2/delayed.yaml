format: 2
kind: dynamic
name: Format 2, with a dead time
time_unit: min
states:
  x: {range: [0, 2], measured: false, initial: steady}
  y: {range: [0, 2], measured: false, initial: z/2}
inputs:
  u: {range: [0, 1]}
  d: {range: [-1, 1], manipulated: false, between: linear}
outputs:
  z: {range: [0, 4], nominal: 1, unit: V, equation: scale*y}
model:
  method: trajectory
  constants: {scale: 2}
  parameters:
    gain: {range: [0.5, 3]}
    lag: {range: [0, 2], unit: min}
    bias: {range: [-0.5, 0.5], per_episode: true}
  equations:
    x: (gain*delay(u, lag) + bias + d - x)/2
    y: x - y
  exact: [x]
data: {train: delayed.csv}
