from platebound.cli import main

raise SystemExit(main())
