-- OSRM's own car profile, weighted by distance.
local car = require("car")
local setup = car.setup

function car.setup()
  local profile = setup()
  profile.properties.weight_name = "distance"
  return profile
end

return car
