-- The same with a taxi's rules from docs/streets.md, as far as the car profile can be told them.
-- luacheck: read globals obstacle_map obstacle_type
local Set = require("lib/set")
local car = require("distance")
local setup, process_way, process_turn = car.setup, car.process_way, car.process_turn

local DEAD_END_M = 200
local GATE_M = 1000
-- About the most that OSRM lets a turn weigh.
local NO_WAY_THROUGH_M = 3000
local NO_WAY_THROUGH = Set { "driveway", "parking_aisle", "parking", "drive-through" }
local NEVER_FOR_CARS = Set { "footway", "path", "cycleway", "bridleway", "corridor" }
local SELDOM_FOR_CARS = Set { "busway", "pedestrian", "track" }

local function is_for_taxis(way)
  local highway = way:get_value_by_key("highway")
  local is_tagged = false
  for _, mode in ipairs { "taxi", "psv", "motorcar", "motor_vehicle" } do
    is_tagged = is_tagged or way:get_value_by_key(mode) ~= nil
  end
  local needs_tag = SELDOM_FOR_CARS[highway] or way:get_value_by_key("service") == "bus"
  return highway and not NEVER_FOR_CARS[highway] and (is_tagged or not needs_tag)
end

local function is_closed_at_times(profile, way)
  for _, mode in ipairs(profile.access_tags_hierarchy) do
    local value = (way:get_value_by_key(mode .. ":conditional") or ""):match("^%a+")
    if profile.access_tag_blacklist[value] then return true end
    if way:get_value_by_key(mode) then return false end
  end
  return false
end

function car.setup()
  local profile = setup()
  for _, mode in ipairs { "psv", "taxi" } do
    table.insert(profile.access_tags_hierarchy, 1, mode)
    table.insert(profile.restrictions, 1, mode)
  end
  -- With the distance weight, anything on this list is open, and `private` is usually on it.
  profile.restricted_access_tag_list = Set { "destination", "customers", "discouraged" }
  profile.speeds.highway.road = profile.speeds.highway.unclassified
  profile.vehicle_height, profile.vehicle_width = 0, 0
  profile.vehicle_length, profile.vehicle_weight = 0, 0
  return profile
end

function car.process_way(profile, way, result, relations)
  if not is_for_taxis(way) then return end
  process_way(profile, way, result, relations)
  if NO_WAY_THROUGH[way:get_value_by_key("service")] or is_closed_at_times(profile, way) then
    result.forward_restricted, result.backward_restricted = true, true
  end
end

function car.process_turn(profile, turn)
  process_turn(profile, turn)
  if turn.target_restricted and not turn.source_restricted then
    turn.weight = NO_WAY_THROUGH_M
  elseif turn.is_u_turn then
    turn.weight = DEAD_END_M
  else
    for _, obstacle in pairs(obstacle_map:get(turn.from, turn.via)) do
      if obstacle.type == obstacle_type.gate then turn.weight = GATE_M end
    end
  end
end

return car
