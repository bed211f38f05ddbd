




CREATE FUNCTION public.attempts_changed() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO '$user', 'public'
    AS $$
        BEGIN
            INSERT INTO attempts_pending VALUES (coalesce(NEW.id, OLD.id), coalesce(NEW.revision, OLD.revision))
                ON CONFLICT DO NOTHING;
            RETURN NULL;
        END $$;





CREATE TABLE public.attempt_facts (
    id text NOT NULL,
    revision integer NOT NULL,
    "position" bigint NOT NULL,
    started bigint NOT NULL,
    folded text NOT NULL,
    barcode text NOT NULL,
    station text NOT NULL,
    store text,
    outcome text NOT NULL,
    simulated boolean NOT NULL,
    made boolean NOT NULL,
    series text,
    serial bigint,
    setup bigint NOT NULL,
    layout bigint NOT NULL,
    numbers bytea NOT NULL
);



CREATE TABLE public.attempt_layouts (
    id bigint NOT NULL,
    body text NOT NULL
);



CREATE TABLE public.attempt_setups (
    id bigint NOT NULL,
    body text NOT NULL
);



CREATE TABLE public.attempts (
    id text NOT NULL,
    barcode text NOT NULL,
    station text NOT NULL,
    image_name text NOT NULL,
    job text NOT NULL,
    simulated boolean NOT NULL,
    rework boolean NOT NULL,
    started text NOT NULL,
    outcome text NOT NULL,
    revision integer NOT NULL,
    forwarded integer NOT NULL,
    body text NOT NULL
);



CREATE TABLE public.attempts_pending (
    id text NOT NULL,
    revision integer NOT NULL
);



CREATE TABLE public.claims (
    barcode text NOT NULL,
    simulated boolean NOT NULL,
    attempt text NOT NULL,
    holder text NOT NULL
);



CREATE TABLE public.image_names (
    name text NOT NULL,
    revision text NOT NULL,
    hash text NOT NULL
);



CREATE TABLE public.images (
    hash text NOT NULL,
    text text NOT NULL
);



CREATE TABLE public.jtmprog_meta (
    schema_version integer NOT NULL
);



CREATE TABLE public.jtmprog_migrations (
    version integer NOT NULL
);



CREATE TABLE public.serial_counters (
    series text NOT NULL,
    next bigint NOT NULL
);



CREATE TABLE public.serial_leases (
    series text NOT NULL,
    last bigint NOT NULL,
    next bigint NOT NULL,
    station text NOT NULL
);



CREATE TABLE public.store_state (
    name text NOT NULL,
    body text NOT NULL
);



CREATE TABLE public.stores (
    id text NOT NULL,
    station text NOT NULL,
    exchanges bigint NOT NULL,
    token text NOT NULL,
    seen timestamp with time zone NOT NULL,
    running text NOT NULL
);



INSERT INTO public.attempt_facts VALUES ('233ae0a7e8d44321823ab2736b597e88', 4, 1798139050029747, 1798139050029747, 'kx-0077', 'KX-0077', 'bench-1', '146b4e2b0df6464ebb6a798f14d0ad03', 'pass', true, true, NULL, NULL, 5447026883383290546, 873984669803227740, '\x986e1283c04a20404c37894160e5a03f6abc74931804b63fe5d022dbf97eda3f0000000000000000fa7e6abc7493783fd7a3703d0ad7fb3fa8c64b3789c1134062105839b4c8d63f355eba490c02db3f0000000000000000d9cef753e3a5ab3fa4703d0ad7a3b03ffca9f1d24d62a03fcdcccccccc8c3640000000000000f87f00000000000020c00000000000005140000000000076ad40000000000000f87f0000000000b4a6400000000000f8b040000000000000000000000000000010c000000000000008c00000000000000840000000000000f0bf0000000000003dc000000000000008c000000000000008409a9999999999a9bf66666666666611c0000000000000f0bf000000000000f03f9a9999999999a93f66666666666604c0000000000000f0bf000000000000f03f0000000000000000000000000000264000000000000008c000000000000008400000000000b0ad40000000000000f87f000000000058ab40000000000078ae40cdcccccccc0c3940000000000000f87f0000000000002e400000000000804140000000000000f0bf000000000000f87fcdcccccccccc26c0cdcccccccccc26409a9999999999a93f000000000000f87f00000000000014c000000000000014403333333333135240000000000000f87f0000000000003e400000000000c062400000000000000000000000000000f87f000000000000000000000000000000000000000000000000000000000000f87f00000000000000000000000000000000');
INSERT INTO public.attempt_facts VALUES ('1637577d0bfe4c26b9c7f4a01625851c', 4, 1798139054097444, 1798139054097444, 'ni-0001', 'NI-0001', 'bench-1', '146b4e2b0df6464ebb6a798f14d0ad03', 'pass', true, true, 'instrument-nimh-3800 (simulated)', 1, -1170655362406176540, 2700873659950829977, '\xb6f3fdd478093a407b14ae47e17a743ffa7e6abc7493683f4260e5d022dbed3f00000000000000007b14ae47e17a743f8716d9cef753f73ff6285c8fc2f507408716d9cef7932f4052b81e85eb51f03f4260e5d022dbed3f00000000000000005eba490c022b0740fca9f1d24d62503f000000000000000000000000006ac840000000000000f87f000000000000f87f00000000004ccd406666666666a63740000000000000f87f00000000000020c000000000000051409a999999995b9340000000000000f87f0000000000b08d400000000000389840000000000000000000000000000018c0000000000000f0bf000000000000f03f00000000000000000000000000c05bc00000000000002ec00000000000002e40333333333333c33f9a9999999999f5bf000000000000f0bf000000000000f03f000000000000f03f0000000000804b400000000000002ec00000000000002e409a999999999901400000000000001e400000000000002ec00000000000002e400000000000889340000000000000f87f0000000000c092400000000000a896406666666666263940000000000000f87f0000000000002e4000000000008041400000000000000000000000000000f87f0000000000c042c00000000000c04240333333333333c33f000000000000f87f00000000000014c000000000000014400000000000c87840000000000000f87f0000000000c0624000000000005084400000000000000000000000000000f87f000000000000000000000000000000000000000000000000000000000000f87f000000000000000000000000000000000000000000000000000000000000f87f000000000000000000000000000000000000000000000000000000000000f87f000000000000000000000000000000000000000000000000000000000000f87f00000000000000000000000000000000000000000000f87f000000000000f87f000000000000f87f000000000000f87f000000000000f87f000000000000f87f000000000000f87f000000000000f87f');
INSERT INTO public.attempt_facts VALUES ('4c8e4eb6c09347988599bdd8f3cb3e2b', 2, 1798139057609287, 1798139057609287, 'high-0001', 'HIGH-0001', 'bench-1', '146b4e2b0df6464ebb6a798f14d0ad03', 'fail', true, false, NULL, NULL, 6452544087234547615, -318106741168966520, '\x736891ed7c3fe13f4c37894160e5a03f6abc74931804b63fe5d022dbf97eda3f0000000000000000fa7e6abc7493783f0000000000c03b40000000000000f87f00000000000020c000000000000051400000000000d5b140000000000000f87f00000000008ca64000000000000cb140');
INSERT INTO public.attempt_facts VALUES ('3e920d8dbf23436b9c66e2676525aa53', 2, 1798139062068694, 1798139062068694, 'lost-0001', 'LOST-0001', 'bench-1', '146b4e2b0df6464ebb6a798f14d0ad03', 'error', true, false, NULL, NULL, -3834479613059095588, -6155163758925179955, '\xb29defa7c64bb73fb29defa7c64bb73f');
INSERT INTO public.attempt_facts VALUES ('be7c68a5db384f01a2f72a6eba1ac6fe', 2, 1798139066207522, 1798139066207522, 'board-1', 'BOARD-1', 'bench-1', '146b4e2b0df6464ebb6a798f14d0ad03', 'pass', true, false, NULL, NULL, 8173417062049988263, -2646373601273571715, '\x91ed7c3f355e294091ed7c3f355e2940000000000000f03f000000000000f87f000000000000f03f000000000000f03f6666666666aeb040000000000000f87f00000000009ab0400000000000feb040cdcccccccc1fb040000000000000f87f0000000000a4af40000000000036b0400000000000906040000000000000f87f0000000000405f400000000000206740000000000000f03f000000000000f87f000000000000f03f000000000000f03f000000000024a640000000000000f87f000000000040a540000000000080a640000000000031a740000000000000f87f0000000000d0a640000000000010a840000000000000f87f000000000000f87f0000000000003e4000000000000049400000000000000000000000000000f87f000000000000000000000000000000009a99999999c98540000000000000f87f0000000000c072400000000000408f403333333333df8440000000000000f87f0000000000c072400000000000408f40000000000000f87f000000000000f87f0000000000001c400000000000002640000000000000f87f000000000000f87f0000000000001c400000000000002640');
INSERT INTO public.attempt_facts VALUES ('5e2f53bbcd034e39ad286d6ef26632eb', 4, 1798139075464894, 1798139075464894, 'kx-0078', 'KX-0078', 'bench-1', '146b4e2b0df6464ebb6a798f14d0ad03', 'pass', true, true, NULL, NULL, 2665622731427550153, 3774103372933643141, '\x1f85eb51b85e20404c37894160e5a03f295c8fc2f528bc3f3d0ad7a3703dda3f0000000000000000fa7e6abc7493783f0000000000000000e17a14ae47e1fe3fdf4f8d976e12134062105839b4c8d63f355eba490c02db3f0000000000000000d9cef753e3a5ab3fa4703d0ad7a3b03ffca9f1d24d62a03f0000000000c03b40000000000000f87f00000000000020c0000000000000514000000000001eae40000000000000f87f0000000000b0a6400000000000fab0400000000000000000000000000000144000000000000008c0000000000000084000000000000000000000000000804b4000000000000008c000000000000008409a9999999999a93f6666666666660cc0000000000000f0bf000000000000f03f333333333333c33f3333333333330540000000000000f0bf000000000000f03f000000000000f0bf000000000000244000000000000008c000000000000008400000000000b0ad40000000000000f87f000000000058ab40000000000078ae406666666666263940000000000000f87f0000000000002e4000000000008041400000000000000000000000000000f87fcdcccccccccc26c0cdcccccccccc2640333333333333c33f000000000000f87f00000000000014c00000000000001440cdcccccccc2c5040000000000000f87f0000000000003e400000000000c062400000000000000000000000000000f87f000000000000000000000000000000000000000000000000000000000000f87f00000000000000000000000000000000');
INSERT INTO public.attempt_facts VALUES ('378b5d5b96dc47bb849336663fc478ae', 2, 1798139079641743, 1798139079641743, 'kx-0078', 'KX-0078', 'bench-1', '146b4e2b0df6464ebb6a798f14d0ad03', 'pass', true, false, NULL, NULL, -2138253628040481428, -1932919530976578566, '\xb6f3fdd478e908404c37894160e5a03ffca9f1d24d62a03fe17a14ae47e1ee3fd122dbf97e6a0040fca9f1d24d62a03f6666666666263940000000000000f87f00000000000020c000000000000051400000000000aead40000000000000f87f0000000000b2a6400000000000f9b040cdccccccccafad40000000000000f87f000000000058ab40000000000078ae406666666666263940000000000000f87f0000000000002e4000000000008041401f85eb51b81eedbf000000000000f87fcdcccccccccc26c0cdcccccccccc2640333333333333c33f000000000000f87f00000000000014c000000000000014406666666666265040000000000000f87f0000000000003e400000000000c062400000000000000000000000000000f87f000000000000000000000000000000000000000000000000000000000000f87f00000000000000000000000000000000');



INSERT INTO public.attempt_layouts VALUES (-3493249318451155984, '["program",false,false,false,"unfinished","",[],[]]');
INSERT INTO public.attempt_layouts VALUES (873984669803227740, '["program",true,false,false,"","",["identify","unlock","check","identity","screen","write","calibrate","reset","verify","accept","authenticate","seal","ship"],[["screen_temperature","\u00b0C",false],["screen_cell_voltage","mV",false],["offset","mA",true],["voltage","mV",true],["temperature_internal","\u00b0C",true],["temperature_external","\u00b0C",true],["current","mA",true],["cell_voltage","mV",false],["pack_temperature","\u00b0C",false],["voltage_against_meter","mV",true],["temperature_against_meter","\u00b0C",true],["resistance","m\u03a9",false],["over_temperature_in_charge","",false],["over_temperature_in_discharge","",false]]]');
INSERT INTO public.attempt_layouts VALUES (2700873659950829977, '["program",true,false,false,"","",["identify","unlock","check","identity","screen","write","screen","calibrate","reset","verify","accept","seal","ship","vfc_calibration"],[["screen_terminals","mV",false],["screen_temperature","\u00b0C",false],["screen_cell_voltage","mV",false],["offset","counts",true],["voltage","mV",true],["temperature","\u00b0C",true],["current","mA",true],["charge_counter","mA",true],["cell_voltage","mV",false],["pack_temperature","\u00b0C",false],["voltage_against_meter","mV",true],["temperature_against_meter","\u00b0C",true],["resistance","m\u03a9",false],["over_voltage_flag","",false],["under_voltage_flag","",false],["over_temperature_flag","",false],["charge_fet_off","",false],["discharge_fet_off","",false],["imbalance","mV",false],["cell_count","cells",false]]]');
INSERT INTO public.attempt_layouts VALUES (-318106741168966520, '["program",false,false,false,"unsafe","screen",["identify","unlock","check","identity","screen"],[["screen_temperature","\u00b0C",false],["screen_cell_voltage","mV",false]]]');
INSERT INTO public.attempt_layouts VALUES (-6155163758925179955, '["program",false,false,false,"no-contact","identify",["identify"],[]]');
INSERT INTO public.attempt_layouts VALUES (-2646373601273571715, '["protect",true,false,false,"","",["protection"],[["conducts_normally","",false],["cell1_over_charge","mV",false],["cell1_over_charge_release","mV",false],["cell1_over_charge_delay","ms",false],["releases_with_charger_on","",false],["cell1_over_discharge","mV",false],["cell1_over_discharge_release","mV",false],["cell1_over_discharge_delay","ms",false],["recovers_without_charger","",false],["discharge_over_current","mA",false],["charge_over_current","mA",false],["discharge_over_current_delay","ms",false],["charge_over_current_delay","ms",false]]]');
INSERT INTO public.attempt_layouts VALUES (3774103372933643141, '["program",true,false,false,"","",["identify","unlock","check","identity","screen","keys","write","calibrate","reset","verify","accept","authenticate","seal","ship"],[["screen_temperature","\u00b0C",false],["screen_cell_voltage","mV",false],["offset","mA",true],["voltage","mV",true],["temperature_internal","\u00b0C",true],["temperature_external","\u00b0C",true],["current","mA",true],["cell_voltage","mV",false],["pack_temperature","\u00b0C",false],["voltage_against_meter","mV",true],["temperature_against_meter","\u00b0C",true],["resistance","m\u03a9",false],["over_temperature_in_charge","",false],["over_temperature_in_discharge","",false]]]');
INSERT INTO public.attempt_layouts VALUES (8395465614096129893, '["accept",false,false,false,"unfinished","",[],[]]');
INSERT INTO public.attempt_layouts VALUES (-1932919530976578566, '["accept",true,false,false,"","",["identify","identity","screen","accept","ship"],[["screen_temperature","\u00b0C",false],["screen_cell_voltage","mV",false],["cell_voltage","mV",false],["pack_temperature","\u00b0C",false],["voltage_against_meter","mV",true],["temperature_against_meter","\u00b0C",true],["resistance","m\u03a9",false],["over_temperature_in_charge","",false],["over_temperature_in_discharge","",false]]]');



INSERT INTO public.attempt_setups VALUES (1517659283721914598, '["handset-1s-2600","C","ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","bench-1","A","day-shift","",{},{},{}]');
INSERT INTO public.attempt_setups VALUES (5447026883383290546, '["handset-1s-2600","C","ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","bench-1","A","day-shift","",{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},{"firmware":"0x0104","hardware":"0x0001","chem_id":"0x0100"},{}]');
INSERT INTO public.attempt_setups VALUES (-1170655362406176540, '["instrument-nimh-3800","B","9afa4af00b79caf07d5b6db3cfc1c011329df75646f5a09767f2fd19ef75d88d","bench-1","A","night-shift","",{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},{},{}]');
INSERT INTO public.attempt_setups VALUES (557136263871224263, '["handset-1s-2600","C","ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","bench-1","A","","",{},{},{}]');
INSERT INTO public.attempt_setups VALUES (6452544087234547615, '["handset-1s-2600","C","ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","bench-1","A","","",{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},{"firmware":"0x0104","hardware":"0x0001","chem_id":"0x0100"},{}]');
INSERT INTO public.attempt_setups VALUES (-3834479613059095588, '["handset-1s-2600","C","ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","bench-1","A","","",{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},{},{}]');
INSERT INTO public.attempt_setups VALUES (8173417062049988263, '["protection JSTD06A2N2N","","","bench-1","A","","",{"current meter":"simulated","load source":"simulated","cells source":"simulated","charger source":"simulated"},{},{}]');
INSERT INTO public.attempt_setups VALUES (2665622731427550153, '["handset-1s-2600","C","ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","bench-1","A","","qa.key.pub (AD22922A63075CE4)",{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},{"firmware":"0x0104","hardware":"0x0001","chem_id":"0x0100"},{}]');
INSERT INTO public.attempt_setups VALUES (-2138253628040481428, '["handset-1s-2600","C","ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","bench-1","A","","qa.key.pub (AD22922A63075CE4)",{"load source":"simulated","charger source":"simulated","voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated"},{"firmware":"0x0104","hardware":"0x0001","chem_id":"0x0100"},{}]');



INSERT INTO public.attempts VALUES ('233ae0a7e8d44321823ab2736b597e88', 'KX-0077', 'bench-1', 'handset-1s-2600', 'program', true, false, '2026-12-24T19:04:10.029747+00:00', 'pass', 4, 4, '{"format":1,"barcode":"KX-0077","station":"bench-1","fixture":"A","operator":"day-shift","chip":"jtm6002","image_name":"handset-1s-2600","image_revision":"C","image_hash":"ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","key_fingerprint":"","signer":"","job":"program","simulated":true,"rework":false,"retest":0,"serial":null,"id":"233ae0a7e8d44321823ab2736b597e88","tool_version":"0.2.0","started":"2026-12-24T19:04:10.029747+00:00","finished":"2026-12-24T19:04:10.279398+00:00","seconds":8.146,"outcome":"pass","pack_state":"sealed","error_kind":"","error_message":"","steps":[{"name":"identify","status":"passed","seconds":0.033,"detail":"JTM6002"},{"name":"unlock","status":"passed","seconds":0.086,"detail":"found full-access"},{"name":"check","status":"passed","seconds":0.414,"detail":"17 fields differ"},{"name":"identity","status":"passed","seconds":0.0,"detail":"block_a"},{"name":"screen","status":"passed","seconds":0.006,"detail":"3771 mV, 22.6 \u00b0C"},{"name":"write","status":"passed","seconds":1.74,"detail":"8 block(s) written"},{"name":"calibrate","status":"passed","seconds":4.939,"detail":""},{"name":"reset","status":"passed","seconds":0.356,"detail":""},{"name":"verify","status":"passed","seconds":0.422,"detail":"65 fields match"},{"name":"accept","status":"passed","seconds":0.0,"detail":"7 checks, as a pack"},{"name":"authenticate","status":"passed","seconds":0.054,"detail":""},{"name":"seal","status":"passed","seconds":0.065,"detail":"confirmed"},{"name":"ship","status":"passed","seconds":0.032,"detail":"hibernation allowed"}],"measurements":[{"name":"screen_temperature","value":22.55,"unit":"\u00b0C","low":-8.0,"high":68.0,"before":null,"reference":null,"note":"","passed":true},{"name":"screen_cell_voltage","value":3771.0,"unit":"mV","low":2906,"high":4344,"before":null,"reference":null,"note":"","passed":true},{"name":"offset","value":0.0,"unit":"mA","low":-3.0,"high":3.0,"before":-4.0,"reference":0,"note":"","passed":true},{"name":"voltage","value":-1.0,"unit":"mV","low":-3.0,"high":3.0,"before":-29.0,"reference":3800.0,"note":"","passed":true},{"name":"temperature_internal","value":-0.05,"unit":"\u00b0C","low":-1.0,"high":1.0,"before":-4.35,"reference":25.0,"note":"","passed":true},{"name":"temperature_external","value":0.05,"unit":"\u00b0C","low":-1.0,"high":1.0,"before":-2.55,"reference":25.0,"note":"","passed":true},{"name":"current","value":0.0,"unit":"mA","low":-3.0,"high":3.0,"before":11.0,"reference":-250.0,"note":"","passed":true},{"name":"cell_voltage","value":3800.0,"unit":"mV","low":3500.0,"high":3900.0,"before":null,"reference":null,"note":"","passed":true},{"name":"pack_temperature","value":25.05,"unit":"\u00b0C","low":15.0,"high":35.0,"before":null,"reference":null,"note":"","passed":true},{"name":"voltage_against_meter","value":-1.0,"unit":"mV","low":-11.4,"high":11.4,"before":null,"reference":3800.0,"note":"","passed":true},{"name":"temperature_against_meter","value":0.05,"unit":"\u00b0C","low":-5,"high":5,"before":null,"reference":25.0,"note":"","passed":true},{"name":"resistance","value":72.3,"unit":"m\u03a9","low":30.0,"high":150.0,"before":null,"reference":null,"note":"by the meter, after 2.3 s at -250 mA","passed":true},{"name":"over_temperature_in_charge","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true},{"name":"over_temperature_in_discharge","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true}],"instruments":{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},"versions":{"firmware":"0x0104","hardware":"0x0001","chem_id":"0x0100"},"waivers":{},"identity":{"block_a":"KX-0077"},"before":{"ot_chg":"55 \u00b0C","ot_chg_time":"2 s","ot_chg_recovery":"50 \u00b0C","ot_dsg":"60 \u00b0C","ot_dsg_time":"2 s","ot_dsg_recovery":"55 \u00b0C","chg_inhibit_temp_low":"0 \u00b0C","chg_inhibit_temp_high":"45 \u00b0C","temp_hys":"5 \u00b0C","charging_voltage":"4200 mV","delta_temp":"5 \u00b0C","suspend_low_temp":"-5 \u00b0C","suspend_high_temp":"55 \u00b0C","taper_current":"100 mA","min_taper_capacity":"0.25 mAh","taper_voltage":"100 mV","current_taper_window":"40 s","tca_set":"99 %","tca_clear":"95 %","fc_set":"100 %","fc_clear":"98 %","rem_cap_alarm":"100 mAh","qmax0":"1000 mAh","terminate_voltage":"3000 mV","initial_standby":"-10 mA","initial_maxload":"-500 mA","cycle_count":"0","cc_threshold":"900 mAh","design_capacity":"1000 mAh","design_energy":"5400 mWh","state_of_health_load":"-400 mA","device_name":"JTM6002","soc1_set_threshold":"150 mAh","soc1_clear_threshold":"175 mAh","socf_set_threshold":"75 mAh","socf_clear_threshold":"100 mAh","pack_lot_code":"0x0000","pcb_lot_code":"0x0000","firmware_version":"0x0000","hardware_revision":"0x0000","cell_revision":"0x0000","df_config_version":"0x0000","block_a":"","block_b":"","block_c":"","pack_configuration":"0x0177","flash_update_ok_voltage":"2800 mV","sleep_current":"10 mA","hibernate_i":"8 mA","hibernate_v":"2550 mV","fswait":"0 s","reserve_cap_mah":"0 mAh","dsg_current_threshold":"60 mA","chg_current_threshold":"75 mA","quit_current":"40 mA","dsg_relax_time":"60 s","chg_relax_time":"60 s","quit_relax_time":"1 s","ccgain":"8192","cc_offset":"0","board_offset":"0","int_temp_offset":"0 \u00b0C","ext_temp_offset":"0 \u00b0C","pack_v_gain":"20299","pack_v_offset":"0 mV","deadband":"5 mA"},"after":{"ot_chg":"50 \u00b0C","ot_chg_time":"2 s","ot_chg_recovery":"45 \u00b0C","ot_dsg":"60 \u00b0C","ot_dsg_time":"2 s","ot_dsg_recovery":"55 \u00b0C","chg_inhibit_temp_low":"0 \u00b0C","chg_inhibit_temp_high":"45 \u00b0C","temp_hys":"5 \u00b0C","charging_voltage":"4200 mV","delta_temp":"5 \u00b0C","suspend_low_temp":"0 \u00b0C","suspend_high_temp":"45 \u00b0C","taper_current":"130 mA","min_taper_capacity":"0.25 mAh","taper_voltage":"100 mV","current_taper_window":"40 s","tca_set":"99 %","tca_clear":"95 %","fc_set":"100 %","fc_clear":"98 %","rem_cap_alarm":"100 mAh","qmax0":"2650 mAh","terminate_voltage":"3100 mV","initial_standby":"-10 mA","initial_maxload":"-1300 mA","cycle_count":"0","cc_threshold":"2340 mAh","design_capacity":"2600 mAh","design_energy":"9620 mWh","state_of_health_load":"-400 mA","device_name":"HS-2600","soc1_set_threshold":"260 mAh","soc1_clear_threshold":"310 mAh","socf_set_threshold":"100 mAh","socf_clear_threshold":"150 mAh","pack_lot_code":"0x0000","pcb_lot_code":"0x0000","firmware_version":"0x0000","hardware_revision":"0x0000","cell_revision":"0x0000","df_config_version":"0x0003","block_a":"KX-0077","block_b":"","block_c":"","pack_configuration":"0x0177","flash_update_ok_voltage":"2800 mV","sleep_current":"10 mA","hibernate_i":"8 mA","hibernate_v":"2550 mV","fswait":"0 s","reserve_cap_mah":"0 mAh","dsg_current_threshold":"60 mA","chg_current_threshold":"75 mA","quit_current":"40 mA","dsg_relax_time":"60 s","chg_relax_time":"60 s","quit_relax_time":"1 s","ccgain":"8569","cc_offset":"-8","board_offset":"0","int_temp_offset":"4.4 \u00b0C","ext_temp_offset":"2.6 \u00b0C","pack_v_gain":"20455","pack_v_offset":"0 mV","deadband":"5 mA"},"warnings":["Sealing with the factory''s unseal, full_access, auth key(s), which anyone can look up. Give --keys."],"store":"146b4e2b0df6464ebb6a798f14d0ad03","ranked":""}');
INSERT INTO public.attempts VALUES ('1637577d0bfe4c26b9c7f4a01625851c', 'NI-0001', 'bench-1', 'instrument-nimh-3800', 'program', true, false, '2026-12-24T19:04:14.097444+00:00', 'pass', 4, 4, '{"format":1,"barcode":"NI-0001","station":"bench-1","fixture":"A","operator":"night-shift","chip":"bq2060a","image_name":"instrument-nimh-3800","image_revision":"B","image_hash":"9afa4af00b79caf07d5b6db3cfc1c011329df75646f5a09767f2fd19ef75d88d","key_fingerprint":"","signer":"","job":"program","simulated":true,"rework":false,"retest":0,"serial":1,"id":"1637577d0bfe4c26b9c7f4a01625851c","tool_version":"0.2.0","started":"2026-12-24T19:04:14.097444+00:00","finished":"2026-12-24T19:04:14.459001+00:00","seconds":26.037,"outcome":"pass","pack_state":"sealed","error_kind":"","error_message":"","steps":[{"name":"identify","status":"passed","seconds":0.005,"detail":"bq2060A"},{"name":"unlock","status":"passed","seconds":0.003,"detail":"found unsealed"},{"name":"check","status":"passed","seconds":0.933,"detail":"59 fields differ"},{"name":"identity","status":"passed","seconds":0.0,"detail":"serial_number, manufacture_date"},{"name":"screen","status":"skipped","seconds":0.005,"detail":"the gauge gives no readings yet"},{"name":"write","status":"passed","seconds":1.458,"detail":"16 block(s) written"},{"name":"screen","status":"passed","seconds":2.995,"detail":"12389 mV, 23.6 \u00b0C"},{"name":"calibrate","status":"passed","seconds":15.789,"detail":""},{"name":"reset","status":"passed","seconds":1.02,"detail":""},{"name":"verify","status":"passed","seconds":0.933,"detail":"67 fields match"},{"name":"accept","status":"passed","seconds":0.0,"detail":"10 checks, as a pack"},{"name":"seal","status":"passed","seconds":2.896,"detail":"confirmed"},{"name":"ship","status":"passed","seconds":0.001,"detail":""},{"name":"vfc_calibration","status":"started","seconds":0.0,"detail":"it takes 8 to 10 minutes, off the fixture; `verify --accept` confirms it"}],"measurements":[{"name":"screen_terminals","value":12500.0,"unit":"mV","low":null,"high":15000.0,"before":null,"reference":null,"note":"","passed":true},{"name":"screen_temperature","value":23.65,"unit":"\u00b0C","low":-8.0,"high":68.0,"before":null,"reference":null,"note":"","passed":true},{"name":"screen_cell_voltage","value":1238.9,"unit":"mV","low":950,"high":1550,"before":null,"reference":null,"note":"","passed":true},{"name":"offset","value":0.0,"unit":"counts","low":-1.0,"high":1.0,"before":-6.0,"reference":0,"note":"","passed":true},{"name":"voltage","value":0.0,"unit":"mV","low":-15.0,"high":15.0,"before":-111.0,"reference":12500.0,"note":"","passed":true},{"name":"temperature","value":0.15,"unit":"\u00b0C","low":-1.0,"high":1.0,"before":-1.35,"reference":25.0,"note":"","passed":true},{"name":"current","value":1.0,"unit":"mA","low":-15.0,"high":15.0,"before":55.0,"reference":-2000.0,"note":"","passed":true},{"name":"charge_counter","value":2.2,"unit":"mA","low":-15.0,"high":15.0,"before":7.5,"reference":-2000.0,"note":"","passed":true},{"name":"cell_voltage","value":1250.0,"unit":"mV","low":1200.0,"high":1450.0,"before":null,"reference":null,"note":"","passed":true},{"name":"pack_temperature","value":25.15,"unit":"\u00b0C","low":15.0,"high":35.0,"before":null,"reference":null,"note":"","passed":true},{"name":"voltage_against_meter","value":0.0,"unit":"mV","low":-37.5,"high":37.5,"before":null,"reference":12500.0,"note":"","passed":true},{"name":"temperature_against_meter","value":0.15,"unit":"\u00b0C","low":-5,"high":5,"before":null,"reference":25.0,"note":"","passed":true},{"name":"resistance","value":396.5,"unit":"m\u03a9","low":150.0,"high":650.0,"before":null,"reference":null,"note":"by the meter, after 7.5 s at -2000 mA","passed":true},{"name":"over_voltage_flag","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true},{"name":"under_voltage_flag","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true},{"name":"over_temperature_flag","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true},{"name":"charge_fet_off","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true},{"name":"discharge_fet_off","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true},{"name":"imbalance","value":null,"unit":"mV","low":null,"high":null,"before":null,"reference":null,"note":"nothing measures each cell","passed":null},{"name":"cell_count","value":null,"unit":"cells","low":null,"high":null,"before":null,"reference":null,"note":"the gauge sees only the whole stack","passed":null}],"instruments":{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},"versions":{},"waivers":{},"identity":{"serial_number":"1","manufacture_date":"2026-12-24"},"before":{"sense_resistor":"20 m\u03a9","check_word_1":"0xFFFF","remaining_time_alarm":"65535 min","remaining_capacity_alarm":"65535 mAh","edv_a0":"255","edv_tc":"255","misc_options":"0xFF","safety_overtemperature":"69 \u00b0C","charging_voltage":"65535 mV","reserved_0c":"0xFFFF","cycle_count":"65535","reserved_10":"0xFFFF","design_voltage":"65535 mV","specification_info":"0xFFFF","manufacture_date":"raw:65535","serial_number":"65535","fast_charging_current":"65535 mA","maintenance_charging_current":"65535 mA","pre_charge_current":"65535 mA","manufacturer_name":"hex:FFFFFFFFFFFFFFFFFFFFFF","light_discharge_current":"11.206 mA","reserved_2c":"0xFFFF","maximum_overcharge":"1 mAh","device_name":"hex:FFFFFFFFFFFFFFFF","last_measured_discharge":"65535 mAh","starting_capacity":"0 mAh","design_capacity":"65535 mAh","cycle_count_threshold":"1 mAh","reserved_3e":"0xFF","pack_configuration":"0xBF","device_chemistry":"hex:FFFFFFFFFF","max_temperature":"45 \u00b0C","delta_temperature":"4.6 \u00b0C","overload_current":"65535 mA","overvoltage_margin":"4080 mV","overcurrent_margin":"4080 mA","cell_under_voltage":"3008 mV","cell_over_voltage":"4576 mV","fast_charge_termination":"1 %","fully_charged_clear":"1 %","charge_efficiency":"100 %","taper_current":"7171.9 mA","taper_voltage":"510 mV","manufacturer_data_length":"255","control_mode":"0xFF","digital_filter":"8.82 \u00b5V","self_discharge":"52.73 %/day","battery_low":"99.61 %","near_full":"510 mAh","reserved_56":"0xFFFFFFFF","reserved_5a":"0xFFFFFFFF","vfc_offset":"0xFFFFFF","temperature_offset":"-0.1 \u00b0C","adc_offset":"-1","cell_2_factor":"-1","cell_3_factor":"-1","cell_4_factor":"-1","adc_voltage_gain":"65535","adc_sense_gain":"65535","vfc_sense_gain":"65535","voc25":"1 mV","voc50":"1 mV","voc75":"1 mV","edv0":"65535 mV","edv1":"65535 mV","edv_t0":"65535","edv_c1_c0":"0xFFFF","edv_c0":"2047","edv_c1":"12.11 %","edv_r0":"65535","edv_r1":"65535","check_word_2":"0xFFFF"},"after":{"sense_resistor":"20 m\u03a9","check_word_1":"0x3C7F","remaining_time_alarm":"10 min","remaining_capacity_alarm":"380 mAh","edv_a0":"0","edv_tc":"0","misc_options":"0x00","safety_overtemperature":"70 \u00b0C","charging_voltage":"16000 mV","reserved_0c":"0x0080","cycle_count":"0","reserved_10":"0x0000","design_voltage":"12000 mV","specification_info":"0x0031","manufacture_date":"2026-12-24","serial_number":"1","fast_charging_current":"1900 mA","maintenance_charging_current":"95 mA","pre_charge_current":"380 mA","manufacturer_name":"ACME","light_discharge_current":"0 mA","reserved_2c":"0x0000","maximum_overcharge":"475 mAh","device_name":"MH-3800","last_measured_discharge":"3800 mAh","starting_capacity":"0 mAh","design_capacity":"3800 mAh","cycle_count_threshold":"3040 mAh","reserved_3e":"0x00","pack_configuration":"0xA0","device_chemistry":"NIMH","max_temperature":"53 \u00b0C","delta_temperature":"3 \u00b0C","overload_current":"7600 mA","overvoltage_margin":"2000 mV","overcurrent_margin":"512 mA","cell_under_voltage":"2560 mV","cell_over_voltage":"4320 mV","fast_charge_termination":"100 %","fully_charged_clear":"95 %","charge_efficiency":"97 %","delta_temperature_time":"180 s","hold_off_time":"240 s","reserved_4f":"0x00","manufacturer_data_length":"7","control_mode":"0x04","digital_filter":"50 \u00b5V","self_discharge":"0.9949 %/day","battery_low":"7.03 %","near_full":"190 mAh","reserved_56":"0x00000000","reserved_5a":"0x00000000","vfc_offset":"0x000000","temperature_offset":"1.4 \u00b0C","adc_offset":"6","efficiency_temperature_compensation":"0","efficiency_drop_off":"96 %","efficiency_reduction_rate":"1 %","adc_voltage_gain":"20173","adc_sense_gain":"32134","vfc_sense_gain":"20557","voc25":"12300 mV","voc50":"12700 mV","voc75":"13100 mV","edv0":"10000 mV","edv1":"10800 mV","edv_t0":"0","edv2":"11300 mV","edv_r0":"0","edv_r1":"0","check_word_2":"0xA55A"},"warnings":[],"store":"146b4e2b0df6464ebb6a798f14d0ad03","ranked":""}');
INSERT INTO public.attempts VALUES ('4c8e4eb6c09347988599bdd8f3cb3e2b', 'HIGH-0001', 'bench-1', 'handset-1s-2600', 'program', true, false, '2026-12-24T19:04:17.609287+00:00', 'fail', 2, 2, '{"format":1,"barcode":"HIGH-0001","station":"bench-1","fixture":"A","operator":"","chip":"jtm6002","image_name":"handset-1s-2600","image_revision":"C","image_hash":"ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","key_fingerprint":"","signer":"","job":"program","simulated":true,"rework":false,"retest":0,"serial":null,"id":"4c8e4eb6c09347988599bdd8f3cb3e2b","tool_version":"0.2.0","started":"2026-12-24T19:04:17.609287+00:00","finished":"2026-12-24T19:04:18.398444+00:00","seconds":0.539,"outcome":"fail","pack_state":"untouched","error_kind":"unsafe","error_message":"The pack is over-charged: a cell reads 4565 mV.","steps":[{"name":"identify","status":"passed","seconds":0.033,"detail":"JTM6002"},{"name":"unlock","status":"passed","seconds":0.086,"detail":"found full-access"},{"name":"check","status":"passed","seconds":0.414,"detail":"17 fields differ"},{"name":"identity","status":"passed","seconds":0.0,"detail":"block_a"},{"name":"screen","status":"failed","seconds":0.006,"detail":""}],"measurements":[{"name":"screen_temperature","value":27.75,"unit":"\u00b0C","low":-8.0,"high":68.0,"before":null,"reference":null,"note":"","passed":true},{"name":"screen_cell_voltage","value":4565.0,"unit":"mV","low":2886,"high":4364,"before":null,"reference":null,"note":"","passed":false}],"instruments":{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},"versions":{"firmware":"0x0104","hardware":"0x0001","chem_id":"0x0100"},"waivers":{},"identity":{"block_a":"HIGH-0001"},"before":{"ot_chg":"55 \u00b0C","ot_chg_time":"2 s","ot_chg_recovery":"50 \u00b0C","ot_dsg":"60 \u00b0C","ot_dsg_time":"2 s","ot_dsg_recovery":"55 \u00b0C","chg_inhibit_temp_low":"0 \u00b0C","chg_inhibit_temp_high":"45 \u00b0C","temp_hys":"5 \u00b0C","charging_voltage":"4200 mV","delta_temp":"5 \u00b0C","suspend_low_temp":"-5 \u00b0C","suspend_high_temp":"55 \u00b0C","taper_current":"100 mA","min_taper_capacity":"0.25 mAh","taper_voltage":"100 mV","current_taper_window":"40 s","tca_set":"99 %","tca_clear":"95 %","fc_set":"100 %","fc_clear":"98 %","rem_cap_alarm":"100 mAh","qmax0":"1000 mAh","terminate_voltage":"3000 mV","initial_standby":"-10 mA","initial_maxload":"-500 mA","cycle_count":"0","cc_threshold":"900 mAh","design_capacity":"1000 mAh","design_energy":"5400 mWh","state_of_health_load":"-400 mA","device_name":"JTM6002","soc1_set_threshold":"150 mAh","soc1_clear_threshold":"175 mAh","socf_set_threshold":"75 mAh","socf_clear_threshold":"100 mAh","pack_lot_code":"0x0000","pcb_lot_code":"0x0000","firmware_version":"0x0000","hardware_revision":"0x0000","cell_revision":"0x0000","df_config_version":"0x0000","block_a":"","block_b":"","block_c":"","pack_configuration":"0x0177","flash_update_ok_voltage":"2800 mV","sleep_current":"10 mA","hibernate_i":"8 mA","hibernate_v":"2550 mV","fswait":"0 s","reserve_cap_mah":"0 mAh","dsg_current_threshold":"60 mA","chg_current_threshold":"75 mA","quit_current":"40 mA","dsg_relax_time":"60 s","chg_relax_time":"60 s","quit_relax_time":"1 s","ccgain":"8192","cc_offset":"0","board_offset":"0","int_temp_offset":"0 \u00b0C","ext_temp_offset":"0 \u00b0C","pack_v_gain":"20299","pack_v_offset":"0 mV","deadband":"5 mA"},"after":{},"warnings":[],"store":"146b4e2b0df6464ebb6a798f14d0ad03","ranked":""}');
INSERT INTO public.attempts VALUES ('3e920d8dbf23436b9c66e2676525aa53', 'LOST-0001', 'bench-1', 'handset-1s-2600', 'program', true, false, '2026-12-24T19:04:22.068694+00:00', 'error', 2, 2, '{"format":1,"barcode":"LOST-0001","station":"bench-1","fixture":"A","operator":"","chip":"jtm6002","image_name":"handset-1s-2600","image_revision":"C","image_hash":"ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","key_fingerprint":"","signer":"","job":"program","simulated":true,"rework":false,"retest":0,"serial":null,"id":"3e920d8dbf23436b9c66e2676525aa53","tool_version":"0.2.0","started":"2026-12-24T19:04:22.068694+00:00","finished":"2026-12-24T19:04:23.480166+00:00","seconds":0.091,"outcome":"error","pack_state":"untouched","error_kind":"no-contact","error_message":"Nothing answers at address 0x55.","steps":[{"name":"identify","status":"failed","seconds":0.091,"detail":""}],"measurements":[],"instruments":{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},"versions":{},"waivers":{},"identity":{},"before":{},"after":{},"warnings":[],"store":"146b4e2b0df6464ebb6a798f14d0ad03","ranked":""}');
INSERT INTO public.attempts VALUES ('be7c68a5db384f01a2f72a6eba1ac6fe', 'BOARD-1', 'bench-1', 'protection JSTD06A2N2N', 'protect', true, false, '2026-12-24T19:04:26.207522+00:00', 'pass', 2, 2, '{"format":1,"barcode":"BOARD-1","station":"bench-1","fixture":"A","operator":"","chip":"JSTD06A2N2N","image_name":"protection JSTD06A2N2N","image_revision":"","image_hash":"","key_fingerprint":"","signer":"","job":"protect","simulated":true,"rework":false,"retest":0,"serial":null,"id":"be7c68a5db384f01a2f72a6eba1ac6fe","tool_version":"0.2.0","started":"2026-12-24T19:04:26.207522+00:00","finished":"2026-12-24T19:04:27.112357+00:00","seconds":12.684,"outcome":"pass","pack_state":"untouched","error_kind":"","error_message":"","steps":[{"name":"protection","status":"passed","seconds":12.684,"detail":""}],"measurements":[{"name":"conducts_normally","value":1.0,"unit":"","low":1.0,"high":1.0,"before":null,"reference":null,"note":"both FETs should be on at 3.6 V a cell","passed":true},{"name":"cell1_over_charge","value":4270.4,"unit":"mV","low":4250.0,"high":4350.0,"before":null,"reference":null,"note":"","passed":true},{"name":"cell1_over_charge_release","value":4127.8,"unit":"mV","low":4050.0,"high":4150.0,"before":null,"reference":null,"note":"","passed":true},{"name":"cell1_over_charge_delay","value":132.5,"unit":"ms","low":125.0,"high":185.0,"before":null,"reference":null,"note":"\u00b12.5 ms","passed":true},{"name":"releases_with_charger_on","value":1.0,"unit":"","low":1.0,"high":1.0,"before":null,"reference":null,"note":"release kind B","passed":true},{"name":"cell1_over_discharge","value":2834.0,"unit":"mV","low":2720.0,"high":2880.0,"before":null,"reference":null,"note":"","passed":true},{"name":"cell1_over_discharge_release","value":2968.5,"unit":"mV","low":2920.0,"high":3080.0,"before":null,"reference":null,"note":"","passed":true},{"name":"cell1_over_discharge_delay","value":null,"unit":"ms","low":30.0,"high":50.0,"before":null,"reference":null,"note":"not measured: the bench resolves 5 ms","passed":null},{"name":"recovers_without_charger","value":0.0,"unit":"","low":0.0,"high":0.0,"before":null,"reference":null,"note":"recovery: sleep","passed":true},{"name":"discharge_over_current","value":697.2,"unit":"mA","low":300.0,"high":1000.0,"before":null,"reference":null,"note":"","passed":true},{"name":"charge_over_current","value":667.9,"unit":"mA","low":300.0,"high":1000.0,"before":null,"reference":null,"note":"","passed":true},{"name":"discharge_over_current_delay","value":null,"unit":"ms","low":7.0,"high":11.0,"before":null,"reference":null,"note":"not measured: the bench resolves 5 ms","passed":null},{"name":"charge_over_current_delay","value":null,"unit":"ms","low":7.0,"high":11.0,"before":null,"reference":null,"note":"not measured: the bench resolves 5 ms","passed":null}],"instruments":{"current meter":"simulated","load source":"simulated","cells source":"simulated","charger source":"simulated"},"versions":{},"waivers":{},"identity":{},"before":{},"after":{},"warnings":[],"store":"146b4e2b0df6464ebb6a798f14d0ad03","ranked":""}');
INSERT INTO public.attempts VALUES ('5e2f53bbcd034e39ad286d6ef26632eb', 'KX-0078', 'bench-1', 'handset-1s-2600', 'program', true, false, '2026-12-24T19:04:35.464894+00:00', 'pass', 4, 4, '{"format":1,"barcode":"KX-0078","station":"bench-1","fixture":"A","operator":"","chip":"jtm6002","image_name":"handset-1s-2600","image_revision":"C","image_hash":"ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","key_fingerprint":"ba866d","signer":"qa.key.pub (AD22922A63075CE4)","job":"program","simulated":true,"rework":false,"retest":0,"serial":null,"id":"5e2f53bbcd034e39ad286d6ef26632eb","tool_version":"0.2.0","started":"2026-12-24T19:04:35.464894+00:00","finished":"2026-12-24T19:04:36.550060+00:00","seconds":8.185,"outcome":"pass","pack_state":"sealed","error_kind":"","error_message":"","steps":[{"name":"identify","status":"passed","seconds":0.033,"detail":"JTM6002"},{"name":"unlock","status":"passed","seconds":0.11,"detail":"found full-access"},{"name":"check","status":"passed","seconds":0.41,"detail":"17 fields differ"},{"name":"identity","status":"passed","seconds":0.0,"detail":"block_a"},{"name":"screen","status":"passed","seconds":0.006,"detail":"3855 mV, 27.8 \u00b0C"},{"name":"keys","status":"passed","seconds":0.0,"detail":"this pack''s own"},{"name":"write","status":"passed","seconds":1.93,"detail":"9 block(s) written"},{"name":"calibrate","status":"passed","seconds":4.768,"detail":""},{"name":"reset","status":"passed","seconds":0.356,"detail":""},{"name":"verify","status":"passed","seconds":0.422,"detail":"71 fields match"},{"name":"accept","status":"passed","seconds":0.0,"detail":"7 checks, as a pack"},{"name":"authenticate","status":"passed","seconds":0.054,"detail":""},{"name":"seal","status":"passed","seconds":0.065,"detail":"confirmed"},{"name":"ship","status":"passed","seconds":0.032,"detail":"hibernation allowed"}],"measurements":[{"name":"screen_temperature","value":27.75,"unit":"\u00b0C","low":-8.0,"high":68.0,"before":null,"reference":null,"note":"","passed":true},{"name":"screen_cell_voltage","value":3855.0,"unit":"mV","low":2904,"high":4346,"before":null,"reference":null,"note":"","passed":true},{"name":"offset","value":0.0,"unit":"mA","low":-3.0,"high":3.0,"before":5.0,"reference":0,"note":"","passed":true},{"name":"voltage","value":0.0,"unit":"mV","low":-3.0,"high":3.0,"before":55.0,"reference":3800.0,"note":"","passed":true},{"name":"temperature_internal","value":0.05,"unit":"\u00b0C","low":-1.0,"high":1.0,"before":-3.55,"reference":25.0,"note":"","passed":true},{"name":"temperature_external","value":0.15,"unit":"\u00b0C","low":-1.0,"high":1.0,"before":2.65,"reference":25.0,"note":"","passed":true},{"name":"current","value":-1.0,"unit":"mA","low":-3.0,"high":3.0,"before":10.0,"reference":-250.0,"note":"","passed":true},{"name":"cell_voltage","value":3800.0,"unit":"mV","low":3500.0,"high":3900.0,"before":null,"reference":null,"note":"","passed":true},{"name":"pack_temperature","value":25.15,"unit":"\u00b0C","low":15.0,"high":35.0,"before":null,"reference":null,"note":"","passed":true},{"name":"voltage_against_meter","value":0.0,"unit":"mV","low":-11.4,"high":11.4,"before":null,"reference":3800.0,"note":"","passed":true},{"name":"temperature_against_meter","value":0.15,"unit":"\u00b0C","low":-5,"high":5,"before":null,"reference":25.0,"note":"","passed":true},{"name":"resistance","value":64.7,"unit":"m\u03a9","low":30.0,"high":150.0,"before":null,"reference":null,"note":"by the meter, after 2.2 s at -250 mA","passed":true},{"name":"over_temperature_in_charge","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true},{"name":"over_temperature_in_discharge","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true}],"instruments":{"voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated","load source":"simulated","charger source":"simulated"},"versions":{"firmware":"0x0104","hardware":"0x0001","chem_id":"0x0100"},"waivers":{},"identity":{"block_a":"KX-0078"},"before":{"ot_chg":"55 \u00b0C","ot_chg_time":"2 s","ot_chg_recovery":"50 \u00b0C","ot_dsg":"60 \u00b0C","ot_dsg_time":"2 s","ot_dsg_recovery":"55 \u00b0C","chg_inhibit_temp_low":"0 \u00b0C","chg_inhibit_temp_high":"45 \u00b0C","temp_hys":"5 \u00b0C","charging_voltage":"4200 mV","delta_temp":"5 \u00b0C","suspend_low_temp":"-5 \u00b0C","suspend_high_temp":"55 \u00b0C","taper_current":"100 mA","min_taper_capacity":"0.25 mAh","taper_voltage":"100 mV","current_taper_window":"40 s","tca_set":"99 %","tca_clear":"95 %","fc_set":"100 %","fc_clear":"98 %","rem_cap_alarm":"100 mAh","qmax0":"1000 mAh","terminate_voltage":"3000 mV","initial_standby":"-10 mA","initial_maxload":"-500 mA","cycle_count":"0","cc_threshold":"900 mAh","design_capacity":"1000 mAh","design_energy":"5400 mWh","state_of_health_load":"-400 mA","device_name":"JTM6002","soc1_set_threshold":"150 mAh","soc1_clear_threshold":"175 mAh","socf_set_threshold":"75 mAh","socf_clear_threshold":"100 mAh","pack_lot_code":"0x0000","pcb_lot_code":"0x0000","firmware_version":"0x0000","hardware_revision":"0x0000","cell_revision":"0x0000","df_config_version":"0x0000","block_a":"","block_b":"","block_c":"","pack_configuration":"0x0177","flash_update_ok_voltage":"2800 mV","sleep_current":"10 mA","hibernate_i":"8 mA","hibernate_v":"2550 mV","fswait":"0 s","reserve_cap_mah":"0 mAh","dsg_current_threshold":"60 mA","chg_current_threshold":"75 mA","quit_current":"40 mA","dsg_relax_time":"60 s","chg_relax_time":"60 s","quit_relax_time":"1 s","ccgain":"8192","cc_offset":"0","board_offset":"0","int_temp_offset":"0 \u00b0C","ext_temp_offset":"0 \u00b0C","pack_v_gain":"20299","pack_v_offset":"0 mV","deadband":"5 mA"},"after":{"ot_chg":"50 \u00b0C","ot_chg_time":"2 s","ot_chg_recovery":"45 \u00b0C","ot_dsg":"60 \u00b0C","ot_dsg_time":"2 s","ot_dsg_recovery":"55 \u00b0C","chg_inhibit_temp_low":"0 \u00b0C","chg_inhibit_temp_high":"45 \u00b0C","temp_hys":"5 \u00b0C","charging_voltage":"4200 mV","delta_temp":"5 \u00b0C","suspend_low_temp":"0 \u00b0C","suspend_high_temp":"45 \u00b0C","taper_current":"130 mA","min_taper_capacity":"0.25 mAh","taper_voltage":"100 mV","current_taper_window":"40 s","tca_set":"99 %","tca_clear":"95 %","fc_set":"100 %","fc_clear":"98 %","rem_cap_alarm":"100 mAh","qmax0":"2650 mAh","terminate_voltage":"3100 mV","initial_standby":"-10 mA","initial_maxload":"-1300 mA","cycle_count":"0","cc_threshold":"2340 mAh","design_capacity":"2600 mAh","design_energy":"9620 mWh","state_of_health_load":"-400 mA","device_name":"HS-2600","soc1_set_threshold":"260 mAh","soc1_clear_threshold":"310 mAh","socf_set_threshold":"100 mAh","socf_clear_threshold":"150 mAh","pack_lot_code":"0x0000","pcb_lot_code":"0x0000","firmware_version":"0x0000","hardware_revision":"0x0000","cell_revision":"0x0000","df_config_version":"0x0003","block_a":"KX-0078","block_b":"","block_c":"","pack_configuration":"0x0177","flash_update_ok_voltage":"2800 mV","sleep_current":"10 mA","hibernate_i":"8 mA","hibernate_v":"2550 mV","fswait":"0 s","reserve_cap_mah":"0 mAh","dsg_current_threshold":"60 mA","chg_current_threshold":"75 mA","quit_current":"40 mA","dsg_relax_time":"60 s","chg_relax_time":"60 s","quit_relax_time":"1 s","ccgain":"8533","cc_offset":"10","board_offset":"0","int_temp_offset":"3.6 \u00b0C","ext_temp_offset":"-2.6 \u00b0C","pack_v_gain":"20009","pack_v_offset":"0 mV","deadband":"5 mA"},"warnings":[],"store":"146b4e2b0df6464ebb6a798f14d0ad03","ranked":""}');
INSERT INTO public.attempts VALUES ('378b5d5b96dc47bb849336663fc478ae', 'KX-0078', 'bench-1', 'handset-1s-2600', 'accept', true, false, '2026-12-24T19:04:39.641743+00:00', 'pass', 2, 2, '{"format":1,"barcode":"KX-0078","station":"bench-1","fixture":"A","operator":"","chip":"jtm6002","image_name":"handset-1s-2600","image_revision":"C","image_hash":"ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620","key_fingerprint":"","signer":"qa.key.pub (AD22922A63075CE4)","job":"accept","simulated":true,"rework":false,"retest":0,"serial":null,"id":"378b5d5b96dc47bb849336663fc478ae","tool_version":"0.2.0","started":"2026-12-24T19:04:39.641743+00:00","finished":"2026-12-24T19:04:40.493308+00:00","seconds":3.114,"outcome":"pass","pack_state":"untouched","error_kind":"","error_message":"","steps":[{"name":"identify","status":"passed","seconds":0.033,"detail":"JTM6002"},{"name":"identity","status":"passed","seconds":0.032,"detail":"block_a"},{"name":"screen","status":"passed","seconds":0.965,"detail":"3799 mV, 25.1 \u00b0C"},{"name":"accept","status":"passed","seconds":2.052,"detail":"7 checks, as a pack"},{"name":"ship","status":"passed","seconds":0.032,"detail":"hibernation allowed"}],"measurements":[{"name":"screen_temperature","value":25.15,"unit":"\u00b0C","low":-8.0,"high":68.0,"before":null,"reference":null,"note":"","passed":true},{"name":"screen_cell_voltage","value":3799.0,"unit":"mV","low":2905,"high":4345,"before":null,"reference":null,"note":"","passed":true},{"name":"cell_voltage","value":3799.9,"unit":"mV","low":3500.0,"high":3900.0,"before":null,"reference":null,"note":"","passed":true},{"name":"pack_temperature","value":25.15,"unit":"\u00b0C","low":15.0,"high":35.0,"before":null,"reference":null,"note":"","passed":true},{"name":"voltage_against_meter","value":-0.91,"unit":"mV","low":-11.4,"high":11.4,"before":null,"reference":3799.91,"note":"","passed":true},{"name":"temperature_against_meter","value":0.15,"unit":"\u00b0C","low":-5,"high":5,"before":null,"reference":25.0,"note":"","passed":true},{"name":"resistance","value":64.6,"unit":"m\u03a9","low":30.0,"high":150.0,"before":null,"reference":null,"note":"by the meter, after 1.0 s at -250 mA","passed":true},{"name":"over_temperature_in_charge","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true},{"name":"over_temperature_in_discharge","value":0.0,"unit":"","low":0,"high":0,"before":null,"reference":null,"note":"","passed":true}],"instruments":{"load source":"simulated","charger source":"simulated","voltage meter":"simulated","temperature meter":"simulated","current meter":"simulated"},"versions":{"firmware":"0x0104","hardware":"0x0001","chem_id":"0x0100"},"waivers":{},"identity":{"block_a":"KX-0078"},"before":{},"after":{},"warnings":[],"store":"146b4e2b0df6464ebb6a798f14d0ad03","ranked":""}');









INSERT INTO public.image_names VALUES ('handset-1s-2600', 'C', 'ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620');
INSERT INTO public.image_names VALUES ('instrument-nimh-3800', 'B', '9afa4af00b79caf07d5b6db3cfc1c011329df75646f5a09767f2fd19ef75d88d');



INSERT INTO public.images VALUES ('ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620', '# A 2600 mAh one-cell handset pack. Fields that are left out take the datasheet''s default.
#   jtmprog program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001
format: 1
chip: jtm6002
name: handset-1s-2600
revision: C
chemistry: li-ion

fields:
  device_name: HS-2600
  design_capacity: 2600 mAh
  design_energy: 9620 mWh
  qmax0: 2650 mAh
  cc_threshold: 2340 mAh
  charging_voltage: 4.2 V
  terminate_voltage: 3.1 V
  initial_maxload: -1300 mA
  taper_current: 130 mA
  suspend_low_temp: 0 °C
  suspend_high_temp: 45 °C
  ot_chg: 50 °C
  ot_chg_recovery: 45 °C
  soc1_set_threshold: 260 mAh
  soc1_clear_threshold: 310 mAh
  socf_set_threshold: 100 mAh
  socf_clear_threshold: 150 mAh
  df_config_version: 0x0003
  pack_configuration: {sleep: true, temps: true}

# The board needs a protector rated for this load. The JSTD06A2N2N may cut at 300 mA, so it suits only a small cell.

calibration:
  offset: {tolerance: 3 mA}
  current: {stimulus: -250 mA, tolerance: 3 mA}
  voltage: {tolerance: 3 mV}
  temperature: {sensors: [internal, external], tolerance: 1 °C}

accept:
  cell_voltage: {min: 3.5 V, max: 3.9 V}
  resistance: {min: 30 mΩ, max: 150 mΩ}
  temperature: {min: 15 °C, max: 35 °C}
  firmware: 0x0104   # as `jtmprog info` shows these two on a pack that has proved good
  chem_id: 0x0100

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: ''[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}''
  fields:
    block_a: "{barcode}"

shipping: {hibernate: true}

seal: true
');
INSERT INTO public.images VALUES ('9afa4af00b79caf07d5b6db3cfc1c011329df75646f5a09767f2fd19ef75d88d', '# A 3800 mAh, 12 V instrument pack of ten NiMH cells, which is shipped full.
#   jtmprog program golden/bq2060a-nimh-10s.yaml --port sim: --serial DEMO-0001
format: 1
chip: bq2060a
name: instrument-nimh-3800
revision: B
chemistry: nimh

fields:
  sense_resistor: 20 mΩ
  remaining_time_alarm: 10 min
  remaining_capacity_alarm: 380 mAh
  edv_a0: 0
  edv_tc: 0
  misc_options: 0x00
  safety_overtemperature: 70 °C
  charging_voltage: 16000 mV
  design_voltage: 12000 mV
  specification_info: 0x0031
  fast_charging_current: 1900 mA
  maintenance_charging_current: 95 mA
  pre_charge_current: 380 mA
  manufacturer_name: ACME
  light_discharge_current: 0 mA
  maximum_overcharge: 475 mAh
  device_name: MH-3800
  design_capacity: 3800 mAh
  cycle_count_threshold: 3040 mAh
  pack_configuration: {dmode: true, csync: true, chem: false}
  device_chemistry: NIMH
  max_temperature: 53 °C
  delta_temperature: 3 °C
  overload_current: 7600 mA
  overvoltage_margin: 2000 mV
  overcurrent_margin: 512 mA
  cell_under_voltage: 2560 mV
  cell_over_voltage: 4320 mV
  fast_charge_termination: 100 %
  fully_charged_clear: 95 %
  charge_efficiency: 97 %
  delta_temperature_time: 180 s
  hold_off_time: 240 s
  control_mode: {sc: true}
  digital_filter: 50 µV
  self_discharge: 0.9949 %/day
  battery_low: 7.03 %
  near_full: 190 mAh
  efficiency_temperature_compensation: 0
  efficiency_drop_off: 96 %
  efficiency_reduction_rate: 1 %
  voc25: 12300 mV
  voc50: 12700 mV
  voc75: 13100 mV
  edv0: 10000 mV
  edv1: 10800 mV
  edv_t0: 0
  edv2: 11300 mV
  edv_r0: 0
  edv_r1: 0

calibration:
  offset: {}
  current: {stimulus: -2 A, tolerance: 15 mA}
  voltage: {tolerance: 15 mV}
  temperature: {tolerance: 1 °C}

accept:
  cell_voltage: {min: 1.2 V, max: 1.45 V}   # the pack''s voltage over ten
  resistance: {min: 150 mΩ, max: 650 mΩ}
  temperature: {min: 15 °C, max: 35 °C}

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: ''[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}''
  fields:
    serial_number: "{next_serial}"
    manufacture_date: "{date}"

shipping: {charge_sync: true, vfc_calibration: board}

seal: true
');



INSERT INTO public.jtmprog_meta VALUES (1);



INSERT INTO public.jtmprog_migrations VALUES (1);
INSERT INTO public.jtmprog_migrations VALUES (2);



INSERT INTO public.serial_counters VALUES ('instrument-nimh-3800 (simulated)', 11);



INSERT INTO public.serial_leases VALUES ('instrument-nimh-3800 (simulated)', 10, 1, 'bench-1');






INSERT INTO public.stores VALUES ('146b4e2b0df6464ebb6a798f14d0ad03', 'bench-1', 28, '1dd31dbd1fd34c2a936c97a587aca4a6', '2026-12-24 19:04:43.429291+00', '');



ALTER TABLE ONLY public.attempt_facts
    ADD CONSTRAINT attempt_facts_pkey PRIMARY KEY (id);



ALTER TABLE ONLY public.attempt_layouts
    ADD CONSTRAINT attempt_layouts_pkey PRIMARY KEY (id);



ALTER TABLE ONLY public.attempt_setups
    ADD CONSTRAINT attempt_setups_pkey PRIMARY KEY (id);



ALTER TABLE ONLY public.attempts_pending
    ADD CONSTRAINT attempts_pending_pkey PRIMARY KEY (id, revision);



ALTER TABLE ONLY public.attempts
    ADD CONSTRAINT attempts_pkey PRIMARY KEY (id);



ALTER TABLE ONLY public.claims
    ADD CONSTRAINT claims_pkey PRIMARY KEY (barcode, simulated);



ALTER TABLE ONLY public.image_names
    ADD CONSTRAINT image_names_pkey PRIMARY KEY (name, revision, hash);



ALTER TABLE ONLY public.images
    ADD CONSTRAINT images_pkey PRIMARY KEY (hash);



ALTER TABLE ONLY public.jtmprog_meta
    ADD CONSTRAINT jtmprog_meta_pkey PRIMARY KEY (schema_version);



ALTER TABLE ONLY public.jtmprog_migrations
    ADD CONSTRAINT jtmprog_migrations_pkey PRIMARY KEY (version);



ALTER TABLE ONLY public.serial_counters
    ADD CONSTRAINT serial_counters_pkey PRIMARY KEY (series);



ALTER TABLE ONLY public.serial_leases
    ADD CONSTRAINT serial_leases_pkey PRIMARY KEY (series, last);



ALTER TABLE ONLY public.store_state
    ADD CONSTRAINT store_state_pkey PRIMARY KEY (name);



ALTER TABLE ONLY public.stores
    ADD CONSTRAINT stores_pkey PRIMARY KEY (id);



CREATE INDEX ix_attempt_facts_folded ON public.attempt_facts USING btree (folded);



CREATE INDEX ix_attempt_facts_position ON public.attempt_facts USING btree ("position");



CREATE INDEX ix_attempt_facts_serial ON public.attempt_facts USING btree (serial) WHERE (serial IS NOT NULL);



CREATE INDEX ix_attempt_facts_setup ON public.attempt_facts USING btree (setup, "position");



CREATE INDEX ix_attempt_facts_started ON public.attempt_facts USING btree (started);



CREATE INDEX ix_attempts_barcode ON public.attempts USING btree (barcode);



CREATE INDEX ix_attempts_started ON public.attempts USING btree (started);



CREATE INDEX ix_attempts_unsent ON public.attempts USING btree (started) WHERE (forwarded < revision);



CREATE TRIGGER attempts_changed AFTER INSERT OR DELETE OR UPDATE OF body, outcome, started, barcode ON public.attempts FOR EACH ROW EXECUTE FUNCTION public.attempts_changed();




