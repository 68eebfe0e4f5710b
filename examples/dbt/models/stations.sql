select
    stations.id as station_id,
    stations.name,
    count(rides.ride_id) as rides,
    coalesce(sum(rides.minutes), 0) as minutes
from {{ ref('raw_stations') }} as stations
left join {{ ref('rides') }} as rides on rides.station_id = stations.id
group by stations.id, stations.name
