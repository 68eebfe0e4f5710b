apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: sales.orders.1.load
  description: Adds the new orders each minute
spec:
  type: workload
  lifecycle: production
  owner: group:sales-data
  system: system:sales.orders.1
  mesh:
    name: Load
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:sales:orders:1:store]
    readsFrom:
      - urn:dmb:rsr:web-shop
    trigger: { schedule: 1m, audit: true }
    specific:
      sql: |
        INSERT INTO orders (id, placed_on, customer_id, item, total) VALUES
          (1, '2026-03-02', 1, 'Espresso machine', 349.00),
          (2, '2026-03-02', 2, 'Grinder', 129.50),
          (3, '2026-03-03', 3, 'Filter papers', 6.90),
          (4, '2026-03-03', 1, 'Milk jug', 18.00),
          (5, '2026-03-04', 2, 'Kettle', 74.95)
        ON CONFLICT (id) DO NOTHING;

        -- This stands in for the shop: an order at the end of each minute of the run's window, a day back at most.
        -- Their ids come round again after a week, so the table stays small.
        INSERT INTO orders (id, placed_on, customer_id, item, total)
        SELECT id, (placed_at AT TIME ZONE 'UTC')::date, id % 3 + 1,
          (ARRAY['Beans', 'Filter papers', 'Milk jug', 'Cups'])[id % 4 + 1],
          (ARRAY[12.50, 6.90, 18.00, 24.00])[id % 4 + 1]
        FROM date_trunc('minute', greatest(:window_from, :window_to - interval '1 day')) first_minute,
          generate_series(first_minute + interval '59 seconds', :window_to, '1 minute') placed_at,
          CAST(1000 + floor(extract(epoch FROM placed_at) / 60) % 10080 AS int) id
        WHERE placed_at >= :window_from AND placed_at < :window_to
        ON CONFLICT (id) DO UPDATE SET placed_on = excluded.placed_on WHERE orders.placed_on < excluded.placed_on
