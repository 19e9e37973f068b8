# Small, steady packets beside bursts of large ones. Add --per-channel to see what each kind gets.
version: 1
name: Voice beside bursty bulk data
duration: 20ms

link:
  channels: 4
  weights: [4, 2, 1, 1]

traffic:
  streams:
    - name: voice
      channels: 0
      size: 200
      load: 10%
    - name: web
      channels: 1
      size:
        - { size: 64, weight: 5 }
        - { size: 500-1500, weight: 2 }
      load: 2Gbps
      arrivals: poisson
    - name: backup
      channels: 2-3
      size: 9000
      load: 30%
      arrivals: onOff
      onTime: 50us
      offTime: 100us

expect:
  maxLoss: 0
  maxHeldBack: 0
  maxP99: 50us
