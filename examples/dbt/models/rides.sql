{{ config(materialized='incremental', unique_key='ride_id') }}

select ride_id, station_id, bike, ended_at, minutes
from {{ ref('stg_rides') }}

{% if is_incremental() %}
-- Meshwright gives each run its window. The defaults serve a run by hand.
where ended_at >= '{{ var("window_from", "-infinity") }}'
  and ended_at < '{{ var("window_to", "infinity") }}'
{% endif %}
