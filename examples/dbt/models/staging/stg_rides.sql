select
    id as ride_id,
    station_id,
    bike,
    ended_at,
    (extract(epoch from ended_at - started_at) / 60)::integer as minutes
from {{ ref('raw_rides') }}
