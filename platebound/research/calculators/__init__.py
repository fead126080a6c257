"""What `platebound analytic` prints and draws: a module per paper, each with `report(args) -> Printout`."""
