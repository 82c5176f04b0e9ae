version: v2
modules:
  - path: api
  - path: replication/internal/proto
lint:
  use: [STANDARD]
  except: [SERVICE_SUFFIX]
breaking:
  use: [FILE]
