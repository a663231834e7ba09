# The Cascaded Tanks benchmark. Only the lower level is measured, and both tanks overflow at 10.
kind: dynamic
name: Cascaded Tanks

states:
  upper: {range: [0, 10], measured: false}
  lower: {range: [0, 10], measured: false}
inputs:
  u: {range: [0, 7], unit: V}
outputs:
  y: {range: [0, 10], unit: V, equation: "min(lower, 10)"}

model:
  parameters:
    pump:    &rate {range: [0.01, 0.15]}
    outflow: *rate
    inflow:  *rate
    drain:   *rate
    caught:  {range: [0, 1]}
  let:
    flow: sqrt(max(upper, 1e-6))
    spill: 0.5*max(upper - 10, 0)
  equations:
    upper: pump*u - outflow*flow - spill
    lower: inflow*flow - drain*sqrt(max(lower, 1e-6)) + caught*spill - 0.5*max(lower - 10, 0)

data: {train: 'CHM_PUBLIC_DATA/benchmarks/cascaded-tanks-train.csv'}
