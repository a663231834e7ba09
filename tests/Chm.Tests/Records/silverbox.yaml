# The Silverbox benchmark, an electronic oscillator. The model is linear, and the residual must find the cubic spring.
kind: dynamic
name: Silverbox

states:
  y:     {range: [-0.3, 0.3], unit: V}
  speed: {range: [-130, 130], unit: V/s, measured: false}
inputs:
  u: {range: [-0.1, 0.1], unit: V, between: smooth}

model:
  parameters:
    gain:      {range: [50000, 400000]}
    damping:   {range: [5, 100]}
    stiffness: {range: [50000, 400000]}
  equations:
    y: speed
    speed: gain*u - damping*speed - stiffness*y
  exact: [y]

data: {train: 'CHM_PUBLIC_DATA/benchmarks/silverbox-train.csv'}
