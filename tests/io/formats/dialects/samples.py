"""A small made-up file of each layout, and its first row as its publisher's description reads it.

Values are in SI, worked out here from the definitions of the units.
"""

from math import nan, radians
from typing import NamedTuple

KNOT, MILE, INCH_OF_MERCURY = 1852 / 3600, 1609.344, 3386.389


def celsius(degrees):
    return degrees + 273.15


def fahrenheit(degrees):
    return (degrees + 459.67) * 5 / 9


class Sample(NamedTuple):
    dialect: str
    text: str
    time: str
    first: dict
    """Every column that is read."""
    site: dict = {}  # noqa: RUF012
    """In degrees and metres."""
    averaging: float = 0
    stamp: str = "end"


AIRPORT = {"wind_height": 10, "temperature_height": 2}
LCD_HEADINGS = (
    '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","REPORT_TYPE",'
    '"HourlyDewPointTemperature","HourlyDryBulbTemperature","HourlyRelativeHumidity",'
    '"HourlySkyConditions","HourlySeaLevelPressure","HourlyStationPressure","HourlyVisibility",'
    '"HourlyWindDirection","HourlyWindSpeed","DailyAverageWindSpeed","REPORT_TYPE"\n'
)
LCD_SITE = {"latitude": 35.5, "longitude": -106.25, "elevation": 1620.5, **AIRPORT}
POWER_HEADER = """-BEGIN HEADER-
NASA/POWER Source Native Resolution {period} Data
Dates (month/day/year): 03/01/2019 through 03/02/2019 in {zone}
Location: Latitude  -23.5   Longitude -69.25
Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 1850.5 meters
The value for missing source data that cannot be computed: -999
Parameter(s):
T2M                   MERRA-2 Temperature at 2 Meters (C)
WS2M                  MERRA-2 Wind Speed at 2 Meters (m/s)
ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance ({unit})
-END HEADER-
"""
POWER_SITE = {
    "latitude": -23.5,
    "longitude": -69.25,
    "elevation": 1850.5,
    "wind_height": 2,
    "temperature_height": 2,
}
OPEN_METEO = (
    "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "27.5,85.25,1400.0,20700,Asia/Kathmandu,+0545\n\n"
)
OPEN_METEO_SITE = {"latitude": 27.5, "longitude": 85.25, "elevation": 1400, **AIRPORT}
CANADA = {
    "air_temperature": celsius(-8.5),
    "wind_direction": radians(270),
    "wind_speed": 5,
    "visibility": 24100,
    "pressure": 92450,
}
CANADA_SITE = {"latitude": 51.5, "longitude": -113.5, "wind_height": 10, "temperature_height": 1.5}
METEOSTAT = {
    "air_temperature": celsius(7.5),
    "relative_humidity": 0.66,
    "wind_direction": radians(310),
    "wind_speed": 7.5,
    "sea_level_pressure": 100850,
}
DWD_SITE = {"temperature_height": 2}

SAMPLES = {
    "ameriflux": Sample(
        "ameriflux",
        "# Site: US-Abc,,,,,,,,,\n# Version: 3-5,,,,,,,,,\n"
        "TIMESTAMP_START,TIMESTAMP_END,TA_PI_F,TA_1_1_1,TS_1_1_1,WS,WS_PI_F_1_1_1,PA,P,H_1_1_1\n"
        "201907041300,201907041400,30.5,24.5,18.5,-9999,3.5,91.5,0.25,210.5\n"
        "201907041400,201907041500,31.5,25.5,18.5,-9999,4.5,91.5,0,-9999\n",
        "2019-07-04T14:00:00",
        {
            "air_temperature": celsius(24.5),
            "wind_speed": 3.5,
            "pressure": 91500,
            "sensible_heat_flux": 210.5,
        },
        averaging=3600,
    ),
    "icos": Sample(
        "ameriflux",
        "TIMESTAMP_START,TIMESTAMP_END,LW_IN,NETRAD,RH,SW_IN,SW_OUT,TA,TA_SD,USTAR,WD\n"
        "202205011130,202205011200,310.5,420.5,55.5,640.5,90.5,14.5,0.5,0.45,225\n",
        "2022-05-01T12:00:00",
        {
            "longwave": 310.5,
            "net_radiation": 420.5,
            "relative_humidity": 0.555,
            "irradiance": 640.5,
            "air_temperature": celsius(14.5),
            "friction_velocity": 0.45,
            "wind_direction": radians(225),
        },
        averaging=1800,
    ),
    "fluxnet": Sample(
        "fluxnet",
        "TIMESTAMP_START,TIMESTAMP_END,TA_F_MDS,TA_ERA,TA_F,TA_F_QC,SW_IN_POT,SW_IN_ERA,WS_F,H_F_MDS\n"
        "201006010930,201006011000,-9999,33.5,35.5,2,900.5,700.5,2.5,150.5\n",
        "2010-06-01T10:00:00",
        {
            "air_temperature": celsius(35.5),
            "irradiance": 700.5,
            "wind_speed": 2.5,
            "sensible_heat_flux": 150.5,
        },
        averaging=1800,
    ),
    "fluxnet daily": Sample(
        "fluxnet",
        "TIMESTAMP,TA_F,WS_F,PA_F\n20100601,35.5,2.5,97.5\n20100602,36.5,2.5,97.5\n",
        "2010-06-01T00:00:00",
        {"air_temperature": celsius(35.5), "wind_speed": 2.5, "pressure": 97500},
        averaging=86400,
        stamp="start",
    ),
    "fluxnet weekly": Sample(
        "fluxnet",
        "TIMESTAMP_START,TIMESTAMP_END,TA_F,TA_F_QC\n20100101,20100107,5.5,1\n20100108,20100114,6.5,1\n",
        "2010-01-01T00:00:00",
        {"air_temperature": celsius(5.5)},
        averaging=7 * 86400,
        stamp="start",
    ),
    "fluxnet monthly": Sample(
        "fluxnet",
        "TIMESTAMP,TA_F,WS_F\n201011,5.5,2.5\n201012,1.5,2.5\n",
        "2010-11-01T00:00:00",
        {"air_temperature": celsius(5.5), "wind_speed": 2.5},
        averaging=30 * 86400,
        stamp="start",
    ),
    "eddypro": Sample(
        "eddypro",
        "file_info,,,,corrected_fluxes_and_quality_flags,,air_properties,,,,rotated_wind,,turbulence,\n"
        "filename,date,time,DOY,H,qc_H,sonic_temperature,air_temperature,air_pressure,RH,"
        "wind_speed,wind_dir,u*,T*\n"
        ",[yyyy-mm-dd],[HH:MM],[ddd.ddd],[W+1m-2],[#],[K],[K],[Pa],[%],"
        "[m+1s-1],[deg_from_north],[m+1s-1],[K]\n"
        "x.ghg,2021-08-17,10:15,229.43,95.5,1,296.5,294.5,88500.5,35.5,1.5,45.5,0.25,-0.35\n"
        "y.ghg,2021-08-17,10:30,229.44,-9999,-9999,296.5,294.5,88500.5,35.5,1.5,45.5,-9999,-9999\n",
        "2021-08-17T10:15:00",
        {
            "sensible_heat_flux": 95.5,
            "air_temperature": 294.5,
            "pressure": 88500.5,
            "relative_humidity": 0.355,
            "wind_speed": 1.5,
            "wind_direction": radians(45.5),
            "friction_velocity": 0.25,
        },
        averaging=900,
    ),
    "eddypro as fluxnet": Sample(
        "ameriflux",
        "TIMESTAMP_START,TIMESTAMP_END,FILENAME_HF,H,USTAR,TA_EP,PA_EP,RH_EP,TA_1_1_1,H_SSITC_TEST,"
        "TAU_SSITC_TEST,BADM_LOCATION_LAT,BADM_LOCATION_LONG,BADM_LOCATION_ELEV,BADM_INST_HEIGHT_SA\n"
        "202108171000,202108171030,x.ghg,95.5,0.25,22.5,88.5,35.5,21.5,1,0,46.5,9.75,1150,3.5\n",
        "2021-08-17T10:30:00",
        {
            "sensible_heat_flux": 95.5,
            "friction_velocity": 0.25,
            "air_temperature": celsius(21.5),
            "pressure": 88500,
            "relative_humidity": 0.355,
        },
        {"latitude": 46.5, "longitude": 9.75, "elevation": 1150, "wind_height": 3.5},
        averaging=1800,
    ),
    "eddypro biomet": Sample(
        "eddypro",
        "date,time,DOY,Ta_1_1_1,Ts_1_1_1,Pa_1_1_1,Rg_1_1_1\n"
        "[yyyy-mm-dd],[HH:MM],[ddd.ddd],[K],[K],[Pa],[W+1m-2]\n"
        "2021-08-17,10:30,229.44,294.5,290.5,88500.5,610.5\n",
        "2021-08-17T10:30:00",
        {"air_temperature": 294.5, "pressure": 88500.5, "irradiance": 610.5},
        averaging=1800,
    ),
    "asos": Sample(
        "asos",
        "station,valid,lon,lat,elevation,tmpf,dwpf,relh,drct,sknt,alti,mslp,vsby,skyc1,skyc2,skyc3\n"
        "ABC,2020-10-15 21:56,-111.5,40.5,1288.0,41.00,23.00,48.50,340.00,12.00,30.12,1020.50,7.00,"
        "FEW,SCT,M\n"
        "ABC,2020-10-15 22:56,-111.5,40.5,1288.0,M,M,M,0.00,0.00,30.12,M,M,M,M,M\n",
        "2020-10-15T21:56:00+00:00",
        {
            "air_temperature": fahrenheit(41),
            "dew_point": fahrenheit(23),
            "relative_humidity": 0.485,
            "wind_direction": radians(340),
            "wind_speed": 12 * KNOT,
            "sea_level_pressure": 102050,
            "visibility": 7 * MILE,
            "cloud_cover": 3.5 / 8,
        },
        {"latitude": 40.5, "longitude": -111.5, "elevation": 1288, **AIRPORT},
    ),
    "asos with its zone": Sample(
        "asos",
        "#DEBUG: Format Typ    -> tdf\n#DEBUG: Time Zone     -> America/Denver\n"
        "#DEBUG: Entries Found -> 1\n"
        "station\tvalid\ttmpc\tsped\talti\tmslp\tskyc1\n"
        "ABC\t2020-10-15 15:56\t5.50\t11.50\t30.12\tnull\tVV \n",
        "2020-10-15T15:56:00-06:00",
        {
            "air_temperature": celsius(5.5),
            "wind_speed": 11.5 * MILE / 3600,
            "sea_level_pressure": 30.12 * INCH_OF_MERCURY,
            "cloud_cover": 1,
        },
        AIRPORT,
    ),
    "asos by the minute": Sample(
        "asos",
        "station,station_name,lat,lon,valid(UTC),tmpf,pres1,pres2\n"
        "ABC,A B,40.5,-111.5,2020-10-15 21:56,41,25.755,25.765\n",
        "2020-10-15T21:56:00+00:00",
        {"air_temperature": fahrenheit(41), "pressure": 25.755 * INCH_OF_MERCURY},
        {"latitude": 40.5, "longitude": -111.5, **AIRPORT},
    ),
    "isd-lite": Sample(
        "isd-lite",
        "2011 03 14 09   125   -31 10132   140    36    15 -9999 -9999\n"
        "2011 03 14 10 -9999 -9999 -9999     0     0     9     0 -9999\n",
        "2011-03-14T09:00:00+00:00",
        {
            "air_temperature": celsius(12.5),
            "dew_point": celsius(-3.1),
            "sea_level_pressure": 101320,
            "wind_direction": radians(140),
            "wind_speed": 3.6,
            "cloud_cover": 7 / 8,
        },
        AIRPORT,
    ),
    "lcd 1": Sample(
        "lcd",
        LCD_HEADINGS + '"72000012345","2018-02-13T23:52:00","35.5","-106.25","1620.5","A, NM US",'
        '"FM-15","14","32s","47","FEW:02 70 BKN:07 120","30.10","24.65","2.50V","VRB","6","","FM-15"\n'
        '"72000012345","2018-02-13T23:59:00","35.5","-106.25","1620.5","A, NM US",'
        '"SOD  ","","","","","","","","","","7.5","SOD  "\n'
        '"72000012345","2018-02-14T00:52:00","35.5","-106.25","1620.5","A, NM US",'
        '"FM-15","*","30","47","CLR:00","30.10","24.65","10.00","000","0","","FM-15"\n',
        "2018-02-13T23:52:00",
        {
            "dew_point": fahrenheit(14),
            "air_temperature": fahrenheit(32),
            "relative_humidity": 0.47,
            "cloud_cover": 7 / 8,
            "sea_level_pressure": 30.1 * INCH_OF_MERCURY,
            "pressure": 24.65 * INCH_OF_MERCURY,
            "visibility": 2.5 * MILE,
            "wind_direction": nan,
            "wind_speed": 6 * MILE / 3600,
        },
        LCD_SITE,
    ),
    "lcd as at first": Sample(
        "lcd",
        "DATE,HOURLYDRYBULBTEMPF,HOURLYDRYBULBTEMPC,HOURLYDewPointTempF,HOURLYWindSpeed\n"
        "2016-02-13 23:52,41,5.0,14,6\n",
        "2016-02-13T23:52:00",
        {"air_temperature": celsius(5), "dew_point": celsius(-10), "wind_speed": 6 * MILE / 3600},
        AIRPORT,
    ),
    "lcd 2": Sample(
        "lcd",
        LCD_HEADINGS + '"USW00012345","2024-07-13T13:52:00","35.5","-106.25","1620.5","A, NM US",'
        '"FM-15","14","32","33","SCT:04 2.13","1010.5","834.5","16.1","250","6","","FM-15"\n',
        "2024-07-13T13:52:00",
        {
            "dew_point": celsius(14),
            "air_temperature": celsius(32),
            "relative_humidity": 0.33,
            "cloud_cover": 4 / 8,
            "sea_level_pressure": 101050,
            "pressure": 83450,
            "visibility": 16100,
            "wind_direction": radians(250),
            "wind_speed": 6,
        },
        LCD_SITE,
    ),
    "ghcnh": Sample(
        "ghcnh",
        "Station_ID|Station_name|Year|Month|Day|Hour|Minute|Latitude|Longitude|Elevation|"
        "temperature|temperature_Quality_Code|station_level_pressure|sea_level_pressure|"
        "wind_speed|wind_speed_Quality_Code|wind_direction|visibility|sky_cover_1|sky_cover_2\n"
        "XXW00000001|A B|1999|11|23|06|50|48.5|9.25|410.5|4.5|5|965.5|1014.5|41.5|7|090|8.5|"
        "FEW:01|BKN:05\n"
        "XXW00000001|A B|1999|11|23|07|50|48.5|9.25|410.5|4.5|1|965.5||2.5|1|999|||\n",
        "1999-11-23T06:50:00+00:00",
        {
            "air_temperature": celsius(4.5),
            "pressure": 96550,
            "sea_level_pressure": 101450,
            "wind_speed": nan,
            "wind_direction": radians(90),
            "visibility": 8500,
            "cloud_cover": 5 / 8,
        },
        {"latitude": 48.5, "longitude": 9.25, "elevation": 410.5, **AIRPORT},
    ),
    "ghcnh by date": Sample(
        "ghcnh",
        "STATION|Station_name|DATE|LATITUDE|LONGITUDE|ELEVATION|temperature|temperature_Quality_Code\n"
        "XXW00000001|A B|2024-11-23T06:50:00|48.5|9.25|-999.9|4.5|1\n",
        "2024-11-23T06:50:00+00:00",
        {"air_temperature": celsius(4.5)},
        {"latitude": 48.5, "longitude": 9.25, **AIRPORT},
    ),
    "open-meteo": Sample(
        "open-meteo",
        OPEN_METEO + "time,temperature_2m (°F),wind_speed_100m (mp/h),wind_speed_10m (mp/h),"
        "wind_direction_100m (°),wind_direction_10m (°),pressure_msl (hPa),cloud_cover_low (%),"
        "cloud_cover (%),shortwave_radiation (W/m²),visibility (ft)\n"
        "2022-04-20T11:00,68.5,20.5,10.5,100,80,1009.5,5,1,750.5,50000.5\n"
        "2022-04-20T11:15,68.5,20.5,10.5,100,80,1009.5,5,0,760.5,50000.5\n",
        "2022-04-20T11:00:00+05:45",
        {
            "air_temperature": fahrenheit(68.5),
            "wind_speed": 10.5 * MILE / 3600,
            "wind_direction": radians(80),
            "sea_level_pressure": 100950,
            "cloud_cover": 0.01,
            "irradiance": 750.5,
            "visibility": 50000.5 * 0.3048,
        },
        OPEN_METEO_SITE,
        averaging=900,
    ),
    "open-meteo in blocks": Sample(
        "open-meteo",
        OPEN_METEO + "time,temperature_2m (°C)\n1650430800,30.5\n\n"
        "time,temperature_2m (°C),windspeed_10m (kn)\n"
        "1650412800,12.5,4.5\n1650416400,13.5,4.5\n1650420000,14.5,4.5\n1650423600,15.5,4.5\n\n"
        "time,temperature_2m_max (°C),precipitation_sum (mm)\n1650392100,31.5,0.5\n",
        "2022-04-20T00:00:00+00:00",
        {"air_temperature": celsius(12.5), "wind_speed": 4.5 * KNOT},
        OPEN_METEO_SITE,
    ),
    "open-meteo of one model": Sample(
        "open-meteo",
        OPEN_METEO + "time,temperature_2m_knmi_seamless (°C),wind_speed_10m_knmi_seamless (km/h)\n"
        "2022-04-20T11:00,12.5,18\n",
        "2022-04-20T11:00:00+05:45",
        {"air_temperature": celsius(12.5), "wind_speed": 5},
        OPEN_METEO_SITE,
    ),
    "open-meteo daily": Sample(
        "open-meteo",
        OPEN_METEO + "time,temperature_2m_mean (°C),temperature_2m_max (°C),"
        "wind_speed_10m_mean (m/s),shortwave_radiation_sum (MJ/m²)\n2022-04-20,18.5,26.5,2.5,21.6\n",
        "2022-04-20T00:00:00+05:45",
        {"air_temperature": celsius(18.5), "wind_speed": 2.5, "irradiance": 250},
        OPEN_METEO_SITE,
        averaging=86400,
        stamp="start",
    ),
    "meteostat": Sample(
        "meteostat",
        "time,temp,rhum,prcp,wdir,wspd,wpgt,pres,coco\n"
        "2021-11-25 08:00:00,7.5,66.0,0.0,310.0,27.0,44.5,1008.5,4.0\n",
        "2021-11-25T08:00:00+00:00",
        METEOSTAT,
        AIRPORT,
    ),
    "meteostat with no headings": Sample(
        "meteostat",
        "2021-11-25,08,7.5,1.5,66,,,310,27.0,,1008.5,,\n2021-11-25,09,8.5,1.5,62,0.5,,310,27.0,,,,3\n",
        "2021-11-25T08:00:00+00:00",
        METEOSTAT | {"dew_point": celsius(1.5)},
        AIRPORT,
    ),
    "meteostat in parts": Sample(
        "meteostat",
        "year,month,day,hour,temp,temp_source,rhum,wdir,wspd,wspd_source,pres,cldc\n"
        "2021,11,25,8,7.5,metar,66,310,27.0,metar,1008.5,6\n",
        "2021-11-25T08:00:00+00:00",
        METEOSTAT | {"cloud_cover": 0.75},
        AIRPORT,
    ),
    "meteostat daily": Sample(
        "meteostat",
        "year,month,day,temp,temp_source,wspd\n2021,11,25,7.5,metar,27.0\n",
        "2021-11-25T00:00:00+00:00",
        {"air_temperature": celsius(7.5), "wind_speed": 7.5},
        AIRPORT,
        averaging=86400,
        stamp="start",
    ),
    "nsrdb": Sample(
        "nsrdb",
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,Version\n"
        "NSRDB,1234,-,33.25,-112.5,0,340,-7,v3.2.2\n"
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,Temperature,Pressure,Wind Speed,,\n"
        "2020,6,15,19,30,1010,990,41.5,970,2.5,,\n",
        "2020-06-15T19:30:00+00:00",
        {"irradiance": 990, "air_temperature": celsius(41.5), "pressure": 97000, "wind_speed": 2.5},
        {"latitude": 33.25, "longitude": -112.5, "elevation": 340, **AIRPORT, "wind_height": 2},
    ),
    "nasa-power": Sample(
        "nasa-power",
        POWER_HEADER.format(period="Hourly", zone="LST", unit="MJ/hr")
        + "YEAR,MO,DY,HR,T2M,WS2M,ALLSKY_SFC_SW_DWN\n2019,3,1,11,22.5,3.5,3.6\n2019,3,1,12,23.5,3.5,-999\n",
        "2019-03-01T11:00:00-05:00",
        {"air_temperature": celsius(22.5), "wind_speed": 3.5, "irradiance": 1000},
        POWER_SITE,
        averaging=3600,
        stamp="start",
    ),
    "nasa-power daily": Sample(
        "nasa-power",
        POWER_HEADER.format(period="Daily", zone="UTC", unit="kW-hr/m^2/day")
        + "YEAR,DOY,T2M,WS2M,ALLSKY_SFC_SW_DWN\n2019,60,16.5,3.5,7.2\n",
        "2019-03-01T00:00:00+00:00",
        {"air_temperature": celsius(16.5), "wind_speed": 3.5, "irradiance": 300},
        POWER_SITE,
        averaging=86400,
        stamp="start",
    ),
    "dwd pressure": Sample(
        "dwd",
        "STATIONS_ID;MESS_DATUM;QN_8;   P;  P0;eor\n         77;2021051413;    3; 1012.5;  955.5;eor\n",
        "2021-05-14T13:00:00+00:00",
        {"sea_level_pressure": 101250, "pressure": 95550},
        DWD_SITE,
    ),
    "dwd radiation": Sample(
        "dwd",
        "STATIONS_ID;MESS_DATUM;QN_592;ATMO_LBERG;FD_LBERG;FG_LBERG;MESS_DATUM_WOZ;eor\n"
        "  77;1985051411:21;  1;  108.0;  54.0;  270.0;1985051412:00;eor\n",
        "1985-05-14T11:21:00+00:00",
        {"longwave": 300, "irradiance": 750},
        DWD_SITE,
        averaging=3600,
    ),
    "dwd ten minutes": Sample(
        "dwd",
        "STATIONS_ID;MESS_DATUM;  QN;DS_10;GS_10;LS_10;eor\n  77;202105141310;  2;  9.5;  45.0;-999;eor\n",
        "2021-05-14T13:10:00+00:00",
        {"irradiance": 750, "longwave": nan},
        DWD_SITE,
        averaging=600,
    ),
    "dwd ten minutes in MEZ": Sample(
        "dwd",
        "STATIONS_ID;MESS_DATUM;QN;PP_10;TT_10;TM5_10;RF_10\n  77;199705141310;1;955.5;18.5;24.5;45.5\n",
        "1997-05-14T13:10:00+01:00",
        {"pressure": 95550, "air_temperature": celsius(18.5), "relative_humidity": 0.455},
        DWD_SITE,
    ),
    "environment-canada": Sample(
        "environment-canada",
        '"Longitude (x)","Latitude (y)","Climate ID","Date/Time (LST)","Year","Time (LST)",'
        '"Temp (°C)","Temp Flag","Wind Dir (10s deg)","Wind Spd (km/h)","Visibility (km)",'
        '"Stn Press (kPa)"\n'
        '"-113.5","51.5","3000001","2022-01-20 07:00","2022","07:00","-8.5","","27","18","24.1","92.45"\n'
        '"-113.5","51.5","3000001","2022-01-20 08:00","2022","08:00"\n',
        "2022-01-20T07:00:00",
        CANADA,
        CANADA_SITE,
    ),
    "environment-canada in French": Sample(
        "environment-canada",
        '"Longitude (x)","Latitude (y)","Date/Heure (UTC)","Temp (°C)","Dir. du vent (10s deg)",'
        '"Vit. du vent (km/h)","Visibilité (km)","Pression à la station (kPa)"\n'
        '"-113,5","51,5","2022-01-20 14:00","-8,5","27","18","24,1","92,45"\n',
        "2022-01-20T14:00:00+00:00",
        CANADA,
        CANADA_SITE,
    ),
    "eso-meteo": Sample(
        "eso-meteo",
        "\nDate time,Air Pressure at ground [hPa],Air Temperature at 30m [C],Air Temperature at 2m [C],"
        "Air Temperature at ground [C],Wind Speed at 30m [m/s],Wind Speed at 10m [m/s]\n"
        "2022-09-14T03:00:30,743.5,12.5,11.5,9.5,8.5,6.5\n\n# A total of 1 records were found.\n",
        "2022-09-14T03:00:30+00:00",
        {"pressure": 74350, "air_temperature": celsius(11.5), "wind_speed": 6.5},
        AIRPORT,
        averaging=60,
        stamp="start",
    ),
    "ndbc of 1995": Sample(
        "ndbc",
        "YY MM DD hh WD   WSPD GST  BAR    ATMP  WTMP\n95 02 17 05 099 07.5 09.5 1021.5  11.5 999.0\n",
        "1995-02-17T05:00:00+00:00",
        {
            "wind_direction": radians(99),
            "wind_speed": 7.5,
            "sea_level_pressure": 102150,
            "air_temperature": celsius(11.5),
            "water_temperature": nan,
        },
    ),
    "ndbc of 2000": Sample(
        "ndbc",
        "YYYY MM DD hh WD   WSPD BAR    VIS  TIDE\n2000 03 17 05 200 07.5 1021.5 99.0\n"
        "2000 09 17 05 200 07.5 1021.5 99.0 99.00\n",
        "2000-03-17T05:00:00+00:00",
        {"wind_direction": radians(200), "wind_speed": 7.5, "sea_level_pressure": 102150},
    ),
    "ndbc with BARO": Sample(
        "ndbc",
        "YYYY MM DD hh mm WD WSPD BARO ATMP\n2006 03 17 05 50 200 7.5 1021.5 11.5\n",
        "2006-03-17T05:50:00+00:00",
        {
            "wind_direction": radians(200),
            "wind_speed": 7.5,
            "sea_level_pressure": 102150,
            "air_temperature": celsius(11.5),
        },
    ),
    "ndbc winds": Sample(
        "ndbc",
        "YYYY MM DD hh mm DIR SPD GDR GSP GMN\n2003 01 02 03 10 200 5.5 999 99.0 99\n",
        "2003-01-02T03:10:00+00:00",
        {"wind_direction": radians(200), "wind_speed": 5.5},
    ),
    "ndbc adrift": Sample(
        "ndbc",
        "#YY  MM DD hhmm    LAT     LON WSPD ATMP\n#yr  mo dy hrmn    deg     deg  m/s degC\n"
        "2019 05 21 0030 -12.50  155.25  6.5   MM\n",
        "2019-05-21T00:30:00+00:00",
        {"wind_speed": 6.5, "air_temperature": nan},
        {"latitude": -12.5, "longitude": 155.25},
    ),
    "knmi": Sample(
        "knmi",
        "# STN      LON(east)   LAT(north)     ALT(m)  NAME\n# 999:  5.500  52.250  12.50  Ergens\n"
        "# STN,YYYYMMDD,   HH,   FF,    T,    Q,   RH,    N\n"
        "  999,20150620,   24,   45,  185,   36,   12,    9\n",
        "2015-06-21T00:00:00+00:00",
        {"wind_speed": 4.5, "air_temperature": celsius(18.5), "irradiance": 100, "cloud_cover": 1},
        {
            "latitude": 52.25,
            "longitude": 5.5,
            "elevation": 12.5,
            **AIRPORT,
            "temperature_height": 1.5,
        },
        averaging=3600,
    ),
    "knmi daily": Sample(
        "knmi",
        "# STN,YYYYMMDD,   FG,   TG,    Q,   RH,   UG\n  999,20150620,   45,  185, 2160,   12,   71\n",
        "2015-06-20T00:00:00+00:00",
        {
            "wind_speed": 4.5,
            "air_temperature": celsius(18.5),
            "irradiance": 250,
            "relative_humidity": 0.71,
        },
        AIRPORT | {"temperature_height": 1.5},
        averaging=86400,
        stamp="start",
    ),
    "tmy3": Sample(
        "tmy3",
        '700001,"SOME, PLACE",AK,-9.0,61.5,-150.25,35\n'
        "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI (W/m^2),TotCld (tenths),Wspd (m/s)\n"
        "05/06/1991,13:00,950,610,4,-9900\n",
        "1991-05-06T13:00:00-09:00",
        {"irradiance": 610, "cloud_cover": 0.4, "wind_speed": nan},
        {"latitude": 61.5, "longitude": -150.25, "elevation": 35, **AIRPORT},
        averaging=3600,
    ),
}
